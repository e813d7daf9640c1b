"""An installation as one archive, which either database can load."""
