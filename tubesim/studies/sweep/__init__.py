"""Sweeps. A `plan` is cut into `tasks`, an `engine` runs them, and a frame or a file takes them."""
