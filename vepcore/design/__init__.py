"""From events to conditions: what was shown when."""
