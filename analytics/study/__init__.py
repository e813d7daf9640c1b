"""From histories to studies. Free of the database and of any language, so results can be stored."""
