"""Before a test: its matrix of points, the sheet to fill in, and the boiling curve to expect."""
