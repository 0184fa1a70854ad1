"""One reader per family of formats. Each gives a `Source` and makes no choice of channels."""
