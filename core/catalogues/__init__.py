"""A site's short lists of names: one set of pages, routes and rules serves them all."""
