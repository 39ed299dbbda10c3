"""The space of metrics: chambers, searches and samples."""
