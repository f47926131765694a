"""The march along a channel and the iterations around it, on bare SI arrays."""
