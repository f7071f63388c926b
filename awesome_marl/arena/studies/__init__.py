"""Studies that are made of many matches, or of many learners."""
