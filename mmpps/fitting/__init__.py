"""Criteria, the search for the best fit, intervals and diagnostics."""
