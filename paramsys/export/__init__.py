"""Writes tables of results."""
