"""Storing a history file in a site."""
