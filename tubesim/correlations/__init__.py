"""The catalogue of correlations: plain functions of a `Point`, in SI."""
