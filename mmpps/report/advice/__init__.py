"""What this week's advice says."""
