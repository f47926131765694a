"""Compiling, caching, elementary functions and root finding. No heat transfer."""
