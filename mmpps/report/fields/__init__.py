"""What the fits of many fields say."""
