"""Estimate a battery's level from its readings over time, and how fast it drains and fills.

Readings that one battery could give in turn form a track. The level is that of the track that is
believed, and another takes its place only by lasting.
"""

from dataclasses import dataclass, field

SURELY_PERCENT = 1.1  # a share may be a little over 1
STEP = 0.05  # of a battery: what a coarse or noisy gauge may change by at once
FASTEST = 6.0  # times the usual drain, at which a battery may fill or empty
FILLING = 3.0  # the same, at which it is taken to fill until that has been measured
LASTING, LASTING_READINGS = 10.0, 3  # seconds
PRIOR = 0.05  # of a battery: the change for which `battery_runtime` stands in
MEMORY = 1.0  # batteries of change, over which a rate is averaged
STALE = 120.0  # seconds


@dataclass
class _Track:
    share: float
    scale: float  # of the driver's percentage: 1 or 100
    readings: int = 1
    seconds: float = 0.0  # since its first reading
    unheard: float = 0.0  # since its last

    def pass_time(self, seconds: float) -> None:
        self.seconds, self.unheard = self.seconds + seconds, self.unheard + seconds

    def take(self, value: float, scale: float | None, runtime: float) -> bool:
        """Returns whether the reading is of this track. Its `scale` may be unknown."""
        share = min(value / (scale or self.scale), 1.0)
        is_possible = abs(share - self.share) <= STEP + FASTEST * self.unheard / runtime
        if is_possible and scale in (None, self.scale):
            self.share, self.readings, self.unheard = share, self.readings + 1, 0.0
            return True
        return False


@dataclass
class _Rate:
    change: float = 0.0
    seconds: float = 0.0

    def add(self, change: float, seconds: float) -> None:
        kept = 0.5 if self.change > MEMORY else 1.0
        self.change, self.seconds = kept * self.change + change, kept * self.seconds + seconds

    def per_second(self, seconds_for_all: float) -> float:
        return (max(self.change, 0.0) + PRIOR) / (self.seconds + PRIOR * seconds_for_all)


@dataclass
class Battery:
    is_heard: bool = False  # whether or not it made sense
    says_charging: bool = False
    _believed: _Track | None = None
    _doubted: _Track | None = None
    _drain: _Rate = field(default_factory=_Rate)
    _fill: _Rate = field(default_factory=_Rate)
    _worked: float = 0.0  # seconds since the last reading that was believed
    _charged: float = 0.0

    @property
    def share(self) -> float | None:
        """As last read; None until a reading has made sense."""
        return self._believed.share if self._believed else None

    @property
    def readings(self) -> int:
        return self._believed.readings if self._believed else 0

    @property
    def unheard(self) -> float:
        return self._believed.unheard if self._believed else 0.0

    def read(self, percentage: float, charge: float, capacity: float, runtime: float) -> None:
        """The fields of sensor_msgs/BatteryState, any of which may be NaN."""
        self.is_heard = True
        if not (reading := self._reading(percentage, charge, capacity)):
            return
        believed, doubted, (value, scale) = self._believed, self._doubted, reading
        before, seconds = self.share or 0.0, self.unheard
        if believed and believed.take(value, scale, runtime):
            if self._worked > seconds / 2:
                self._drain.add(before - believed.share, seconds)
            elif self._charged > seconds / 2:
                self._fill.add(believed.share - before, seconds)
            self._believe(believed)
            return
        if not doubted or not doubted.take(value, scale, runtime):
            self._doubted = doubted = _Track(min(value / (scale or 1), 1.0), scale or 1)
        has_lasted = doubted.seconds >= LASTING and doubted.readings >= LASTING_READINGS
        if has_lasted or doubted.readings > self.readings:
            self._believe(doubted)

    def pass_time(self, seconds: float, is_working: bool, is_charging: bool = False) -> None:
        for track in filter(None, (self._believed, self._doubted)):
            track.pass_time(seconds)
        self._worked += seconds * is_working
        self._charged += seconds * is_charging

    def drain(self, runtime: float) -> float:
        """The share that a second of work takes."""
        return self._drain.per_second(runtime)

    def fill(self, runtime: float) -> float:
        """The share that a second on a charger gives."""
        return self._fill.per_second(runtime / FILLING)

    def left(self, runtime: float) -> float | None:
        """The last reading, less the work since."""
        share = self.share
        return None if share is None else max(share - self._worked * self.drain(runtime), 0.0)

    def _believe(self, track: _Track) -> None:
        self._believed, self._doubted, self._worked, self._charged = track, None, 0.0, 0.0

    def _reading(
        self, percentage: float, charge: float, capacity: float
    ) -> tuple[float, float | None] | None:
        """The value, and its scale if the message itself tells that."""
        ratio = charge / capacity if capacity > 0 and 0 < charge <= 1.1 * capacity else None
        # A driver that knows only the voltage leaves the field at 0.
        is_flat = percentage == 0 and not ratio and self.share is not None and self.share <= STEP
        if not (0 < percentage <= 100 * SURELY_PERCENT or is_flat):
            return (ratio, 1.0) if ratio else None
        if ratio:
            return percentage, min(1.0, 100.0, key=lambda scale: abs(percentage / scale - ratio))
        return percentage, 100.0 if percentage > SURELY_PERCENT else None
