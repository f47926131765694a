"""Correlations against a table of measured points: ranking them, and fitting a new one."""
