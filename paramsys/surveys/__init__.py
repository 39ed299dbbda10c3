"""Many graphs at once, as a table."""
