"""Runs in time: the study, its table of loads, its verdict and its answer."""
