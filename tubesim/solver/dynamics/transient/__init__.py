"""Runs in time: the balances of finite volumes, with the closures of the march, in BDF2 steps."""
