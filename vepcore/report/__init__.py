"""Results to take away: an HTML report, tables, files for MNE, settings and a script."""
