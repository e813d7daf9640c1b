"""What holds for every request, page or API."""
