"""The one exception that every layer raises for input it refuses."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""
