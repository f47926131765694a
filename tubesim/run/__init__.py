"""Columns of cases to columns of results, and correlations at given conditions."""
