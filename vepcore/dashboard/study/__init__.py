"""The Study page: building, running and showing a study."""
