"""A chart as data, and the two renderers that draw any chart."""
