"""The pages about responses: VEP identification, Frequency sweep and P300."""
