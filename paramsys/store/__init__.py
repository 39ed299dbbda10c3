"""What all catalogs share: a locked, checksummed, resumable folder of Parquet shards, the cache, and the class.

A sort of catalog brings its rows (a `Stored`), how they are written (a `Format`) and how they are built (a `Recipe`).
"""
