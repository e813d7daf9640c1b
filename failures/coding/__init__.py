"""Giving a site's failures their components, causes and modes from their text."""
