"""Tables, time axes, and reading what people save."""
