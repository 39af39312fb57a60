"""What a grower should do about a field."""
