"""Many fields taken together: treatment trials from their counts, and summaries of their fits."""
