"""From cells to roles: where the table is, and what each column means."""
