"""Heat transfer above the critical pressure, on the difference between wall and bulk."""
