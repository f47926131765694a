"""Dotted keys: where one leads, the values under each, and what to say of one that is misspelt."""
