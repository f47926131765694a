"""Components in series and in parallel, and the solution for their flows. Start at `solve`."""
