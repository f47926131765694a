"""Saturated flow boiling before dryout: h in W/(m² K)."""
