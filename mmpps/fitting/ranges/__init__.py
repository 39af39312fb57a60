"""The 95% ranges of what a fit says about the field, from a second fit that assumes less than its criterion does."""
