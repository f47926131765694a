"""Condensation inside a channel: h in W/(m² K)."""
