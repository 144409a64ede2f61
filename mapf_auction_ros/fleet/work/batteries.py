"""Read a battery as its driver reports it, and learn how fast work drains it."""

import math
from dataclasses import dataclass

SURELY_PERCENT = 1.5  # a share may be a little over 1
PRIOR = 0.05  # of a battery: the drain for which `battery_runtime` stands in
MEMORY = 1.0  # batteries of drain, over which the rate is averaged
STALE = 120.0  # seconds


@dataclass
class Battery:
    share: float | None = None  # None until a reading has made sense
    unheard: float = 0.0  # seconds since then
    is_in_percent: bool = False  # once a driver has sent 40, its 0.8 is not 80%
    _drained: float = 0.0  # during work
    _worked: float = 0.0  # seconds
    _worked_since_reading: float = 0.0

    def read(self, percentage: float, charge: float, capacity: float) -> None:
        """The fields of sensor_msgs/BatteryState, any of which may be NaN."""
        ratio = charge / capacity if capacity > 0 and 0 < charge <= 1.1 * capacity else math.nan
        if 0 <= percentage <= 100 * SURELY_PERCENT and (percentage or math.isnan(ratio)):
            self.is_in_percent |= percentage > SURELY_PERCENT
            is_percent = self.is_in_percent or abs(percentage / 100 - ratio) < abs(
                percentage - ratio
            )
            ratio = percentage / 100 if is_percent else percentage
        if math.isnan(ratio):
            return
        share = min(ratio, 1.0)
        if self.share is not None and self._worked_since_reading > self.unheard / 2:
            self._learn(self.share - share)
        self.share, self.unheard, self._worked_since_reading = share, 0.0, 0.0

    def pass_time(self, seconds: float, is_working: bool) -> None:
        self.unheard += seconds
        self._worked_since_reading += seconds * is_working

    def rate(self, runtime: float) -> float:
        """The share that a second of work takes."""
        return (max(self._drained, 0.0) + PRIOR) / (self._worked + PRIOR * runtime)

    def left(self, runtime: float) -> float | None:
        """The last reading, less the work since."""
        if self.share is None:
            return None
        return max(self.share - self._worked_since_reading * self.rate(runtime), 0.0)

    def _learn(self, drop: float) -> None:
        if -PRIOR < drop < 0.1 + self.unheard / 600:  # else it was swapped, or its gauge jumped
            self._drained, self._worked = self._drained + drop, self._worked + self.unheard
        if self._drained > MEMORY:
            self._drained, self._worked = self._drained / 2, self._worked / 2
