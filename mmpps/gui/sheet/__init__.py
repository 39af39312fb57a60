"""The table editor and the import preview."""
