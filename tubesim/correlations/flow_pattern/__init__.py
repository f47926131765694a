"""Thome's flow-pattern models for horizontal tubes: a map, with h and friction built on it."""
