"""The tables of a case. Values are in SI, with angles in degrees.

A table holds what the user gave. Those that a segment can inherit (`Channel`, `Wall`, `Models`)
leave the rest None, and `layout` fills in their defaults.
"""
