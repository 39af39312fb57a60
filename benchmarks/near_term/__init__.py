"""Learns and scores the constants of the two-week forecast."""
