"""The hardware that a case describes: its tree of parts, their sizes and their surroundings."""
