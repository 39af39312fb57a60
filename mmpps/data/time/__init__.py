"""Dates, weeks and degree-days, and the axis that they lie on."""
