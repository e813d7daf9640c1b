"""PDFs that look like controlled documents."""
