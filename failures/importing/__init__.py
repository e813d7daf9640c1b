"""Storing a history file in a site. The preview and the commit share one plan."""
