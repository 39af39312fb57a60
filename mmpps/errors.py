"""The errors that a user is meant to read."""


class InputError(ValueError):
    """Bad input. The message is for the user, and names the cause and the place."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
