"""The tabs: a folder for each, and what they share."""
