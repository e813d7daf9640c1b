"""The supervisor's dashboard. Its page, its lists, its API and its PDFs all add up the same stored facts."""
