"""The default models: published ones, joined so that no input makes them jump.

The published constants are unchanged. The joins are tubesim's own, and so these are of grade C.
"""
