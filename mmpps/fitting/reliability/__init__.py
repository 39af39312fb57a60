"""Whether the counts support a fit."""
