"""The published estimators of the number of sources."""
