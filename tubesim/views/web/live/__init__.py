"""The live page: its markup, its style and its script."""
