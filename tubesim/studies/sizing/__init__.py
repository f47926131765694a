"""Inverse design: the inputs that meet a target, or the best ones within constraints."""
