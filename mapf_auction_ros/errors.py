"""The one exception that every layer raises for input it refuses, and the one warning."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""


class MapWarning(UserWarning):
    """A map that loads, but probably not as its author meant."""
