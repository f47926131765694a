"""Fluids: their names, property sources, cached tables and compiled look-up."""
