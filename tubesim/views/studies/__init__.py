"""The answer of each study, in words and figures."""
