"""Actions, scenarios, economics and the best plan."""
