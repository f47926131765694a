"""A case as text or data: reading it, and writing it back."""
