"""Which channels are brain signals, and their names, units and positions."""
