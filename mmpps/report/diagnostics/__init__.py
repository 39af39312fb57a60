"""What a fit's diagnostics say."""
