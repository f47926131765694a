"""The march along one channel, for many lanes at once. Start reading at `loop`."""
