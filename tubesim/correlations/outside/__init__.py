"""The outside of an exchanger: an annulus, louvered fins and plain fins.

These models are not called by the march. Each takes the flow over its own surface, whose fields
are numbers or NumPy arrays, in SI units and degrees.
"""
