"""The Home page: the analysis that fits the open recording."""
