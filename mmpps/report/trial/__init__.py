"""What a treatment trial shows."""
