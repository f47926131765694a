"""Reading a rig's log: its columns, its faulty readings, and its averages over time."""
