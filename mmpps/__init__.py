"""MMPPS: from pest counts to a fitted model and a control plan."""

__version__ = "1.0.0"
