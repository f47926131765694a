"""Critical heat flux of a uniformly heated channel, from its inlet state and outlet pressure."""
