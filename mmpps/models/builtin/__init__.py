"""The built-in models, a declaration each."""
