"""Measurements, rankings and test plans, in words and figures."""
