"""The Populations tab."""
