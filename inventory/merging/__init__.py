"""Merging a duplicate part into the one that is kept."""
