"""Actions, scenarios, economics and the forecast."""
