"""Charts, each described once as data, and the renderers that draw any of them."""
