"""What scenarios and the best plan say."""
