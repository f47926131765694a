"""The static (Ledinegg) test of a flow, and the inlet restriction that cures a falling branch."""
