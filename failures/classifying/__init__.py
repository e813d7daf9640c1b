"""Finding components, causes and modes in free text, with no database."""
