"""What every page shares: its frame, the session's state, the address bar and the widgets."""
