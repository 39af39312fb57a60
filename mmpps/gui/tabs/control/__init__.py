"""The Control tab: scenarios, economics and the best plan."""
