"""Storing a file's records in a site. Each app registers an `Importer`; the preview and the commit share its plan."""
