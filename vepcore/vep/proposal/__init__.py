"""The part of the design that only the data can give."""
