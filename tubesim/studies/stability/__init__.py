"""Whether a flow would run away or oscillate, and the inlet restriction that prevents both."""
