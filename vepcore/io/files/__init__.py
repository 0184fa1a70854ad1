"""Paths, folders and zips: which files are recordings, and why one cannot be read."""
