"""The two-phase frictional pressure gradient, in Pa/m and positive."""
