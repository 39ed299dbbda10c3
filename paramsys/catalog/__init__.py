"""Catalogs of anchor cells: their build, their Parquet format, and lookup."""
