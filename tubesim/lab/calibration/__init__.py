"""A case against its log: replaying the runs, and fitting keys to the readings."""
