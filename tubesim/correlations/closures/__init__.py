"""What a whole tube needs around its saturated zone."""
