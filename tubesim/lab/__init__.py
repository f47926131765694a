"""Measurements: replaying and reducing a rig's log, ranking correlations and fitting new ones."""
