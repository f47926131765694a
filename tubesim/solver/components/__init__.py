"""The parts of a network. Each takes an inlet stream to an outlet stream; see `component`."""
