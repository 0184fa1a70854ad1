"""The Report page: the choice of analysis, and its downloads."""
