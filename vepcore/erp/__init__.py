"""Event-related potentials: epochs, averages, and peaks with their errors."""
