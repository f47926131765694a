"""The march along a channel and the network around it, on bare arrays in SI units."""
