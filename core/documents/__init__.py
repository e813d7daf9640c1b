"""Documents with any number of rows: a short one is made at once, a long one in the background."""
