"""The warnings of a solution, for all its runs at once or in words for one."""
