"""What a result says: as blocks and charts, then as text, HTML, spreadsheets and JSON."""
