"""The recommended count, which is vepcore's own method."""
