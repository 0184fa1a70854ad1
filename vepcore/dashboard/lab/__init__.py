"""The Simulation lab: the playground and the papers' experiments."""
