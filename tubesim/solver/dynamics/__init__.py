"""What a network stores, and how small disturbances of its steady state grow or decay."""
