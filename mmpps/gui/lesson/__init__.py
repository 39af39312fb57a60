"""A lesson in the window."""
