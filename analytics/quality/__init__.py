"""What looks wrong in a site's records, and the way to put each right."""
