"""Many fields taken together."""
