"""What a fit says: its answer, estimates and graphs."""
