"""The fleet's own time, which every part of the coordinator uses."""

LONGEST_STEP = 5.0  # seconds between two readings; more can only be a clock being set


class FleetClock:
    """It starts at zero and runs with the caller's clock, but never jumps or goes back."""

    def __init__(self) -> None:
        self.now = 0.0
        self.offset = 0.0  # the caller's time, less the fleet's
        self._has_started = False

    @property
    def time(self) -> float:
        """By the caller's clock. Only what callers say or are told is timed by it."""
        return self.now + self.offset

    def advance(self, time: float) -> bool:
        """Take a reading of the caller's clock. Returns whether that has been set."""
        is_set = not (self._has_started and -1e-6 < time - self.offset - self.now <= LONGEST_STEP)
        if is_set:
            self.offset, self._has_started = time - self.now, True
        self.now = max(self.now, time - self.offset)
        return is_set
