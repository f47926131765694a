"""Correlations at given conditions, outside any run."""
