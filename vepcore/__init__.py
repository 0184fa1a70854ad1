"""Count the sources in an EEG or MEG recording and find those that respond to a stimulus."""

__version__ = "0.1.0"
