"""The Populations and Cycle tabs."""
