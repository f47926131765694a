"""Whether a channel counts as small. Each criterion returns an index into `criteria.SIZES`."""
