"""The scout's game: a hidden season, counted once a week, and what each way of playing it costs."""
