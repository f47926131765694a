"""One run, in words and figures."""
