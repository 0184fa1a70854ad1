"""The pages about sources: Source count, Stability and Components."""
