"""Maps of weights, such as a die's power: a grid of numbers, or a list of points."""
