"""Date a robot's poses by our clock, whatever its own says.

A pose's lag is its arrival less its stamp: the clocks' offset plus its delay. The least lag that
has lasted is taken for the offset, so whatever comes on top of it shows as age. Stamps that stand
still teach nothing, and so grow old.
"""

import math
import statistics

SAMPLES, SAMPLING_TIME = 3, 0.5  # the fewest poses and seconds that make an estimate
DRIFT = 0.002  # seconds a second; four times what NTP slews a clock by
LONGEST_DELAY = 30.0  # seconds; a lag that has grown by more is a clock that was set


class RobotClock:
    """Lags within `tolerance` are plain delay: such stamps are believed as they are."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._lag: float | None = None  # the offset, against the steady time
        self._epoch = 0.0  # our clock less the steady time
        self._stamp, self._date = -math.inf, -math.inf
        self._lags: list[float] = []
        self._sampling_since = self._sampled_at = -math.inf
        self._went_back = False

    @property
    def offset(self) -> float:
        """Seconds by which the robot's clock is ahead of ours; 0 while they agree."""
        offset = 0.0 if self._lag is None else -(self._lag + self._epoch)
        return offset if abs(offset) > self.tolerance else 0.0

    @property
    def remark(self) -> str:
        """For a person, if the clocks disagree."""
        if self.offset > 0:
            return f"its clock is {self.offset:.1f} s ahead"
        if self.offset < 0:
            return f"its clock is {-self.offset:.1f} s behind, or all its poses are that late"
        return ""

    def date(self, stamp: float, now: float, steady: float) -> float:
        """When a pose that arrives now was measured. `steady` is a time that is never set."""
        if stamp != self._stamp:
            self._epoch = now - steady
            if stamp < self._stamp:  # delay alone cannot do that
                self._lags, self._went_back = [], True
            self._sample(steady - stamp, steady)
            self._stamp, self._date = stamp, min(stamp - self.offset, now)
        return min(self._date, now)

    def _sample(self, lag: float, steady: float) -> None:
        if steady == self._sampled_at:  # simulated time that is paused, or has not reached us
            return
        self._sampled_at = steady
        if not self._lags:
            self._sampling_since = steady
        self._lags.append(lag)
        duration = abs(steady - self._sampling_since)
        if len(self._lags) < SAMPLES or (duration < SAMPLING_TIME and not self._went_back):
            return
        usual = statistics.median(self._lags)
        agrees = abs(usual + self._epoch) <= self.tolerance
        was_set = self._went_back or (agrees and self.offset)
        if self._lag is None or was_set or usual - self._lag > LONGEST_DELAY:
            self._lag = usual
        elif agrees or usual - self._lag <= self.tolerance:
            self._lag = min(usual, self._lag + DRIFT * duration)
        self._lags, self._went_back = [], False
