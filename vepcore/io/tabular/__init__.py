"""The one reader of tables, whether they hold signals, events, positions or sessions."""
