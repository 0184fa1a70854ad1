"""Events from stim channels, annotations and event files."""
