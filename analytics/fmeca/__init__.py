"""The FMECA (AMDEC) of an asset or a family."""
