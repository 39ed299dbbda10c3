"""`linear_system` and `linear_system_many`, which choose between a catalog and a search."""
