"""Reads graphs and metrics from files, and writes tables. There is no mathematics here."""
