"""Numbers that follow one another in a site, whoever asks at the same time."""
