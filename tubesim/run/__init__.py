"""From a case to a network, and from its solution to summaries, profiles and warnings."""
