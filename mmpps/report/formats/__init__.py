"""Blocks and results as text, HTML, spreadsheets and JSON."""
