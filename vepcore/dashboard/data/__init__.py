"""The Data page: opening a recording, how it is read, its conditions and its filter."""
