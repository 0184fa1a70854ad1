"""The Simulation lab: the playground and the published experiments."""
