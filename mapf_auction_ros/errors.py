"""What every layer raises for input it refuses, what a lost answer raises, and the one warning."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause."""


class OutcomeUnknown(Exception):
    """A command was sent, and no answer came. The message is one line and says how to find out."""


class MapWarning(UserWarning):
    """A map that loads, but probably not as its author meant."""
