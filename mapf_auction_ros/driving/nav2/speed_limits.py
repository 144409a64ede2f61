"""Share a controller's speed limit with other nodes, such as a speed filter or a route server.

A controller obeys whichever limit it heard last, even one above its own speed. So ours is sent as
the least of all, and sent again after each of theirs.
"""


class SharedLimit:
    """A limit of 0 is none."""

    def __init__(self) -> None:
        self._theirs, self._is_percent = 0.0, False
        self._sent: float | None = None
        self._is_stale = False

    def hear(self, limit: float, is_percent: bool) -> None:
        self._theirs, self._is_percent, self._is_stale = limit, is_percent, True

    def repeat(self) -> None:
        """The controller may have forgotten its limit."""
        self._is_stale = True

    def to_send(self, ours: float, top_speed: float, is_alone: bool) -> float | None:
        """In m/s, or None if there is no need. `is_alone` says that no other node sends any."""
        theirs = self._theirs * top_speed / 100 if self._is_percent else self._theirs
        least = min((one for one in (ours, theirs) if 0 < one < top_speed), default=0.0)
        if not (least or self._sent or is_alone or theirs > top_speed):
            return None  # it may have a limit from before we listened, which a 0 would lift
        if least == self._sent and not self._is_stale:
            return None
        self._sent, self._is_stale = least, False
        return least
