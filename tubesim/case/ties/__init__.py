"""What ties a case's values together: parameters, `like` and scenarios."""
