"""The dashboard's shell, state and widgets. Pages are thin scripts on top of these."""
