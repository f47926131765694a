"""Flow-regime maps. Each returns an index into `names.REGIMES`."""
