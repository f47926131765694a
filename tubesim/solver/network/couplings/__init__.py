"""Heat that passes through a solid, or from one part of a network to another."""
