"""Loading assets and meter readings, and finding the assets that any file names."""
