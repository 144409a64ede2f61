"""Tell from its level whether a robot that stands on a charger is being charged."""

from enum import Enum, auto

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.work.energy.battery import LASTING_READINGS, STALE, Battery

SOON = 20.0  # seconds after which a level that falls shows a missed contact
LEAST_PATIENCE = 60.0  # seconds with a level that stays, and at least:
PATIENCE = 0.04  # of `battery_runtime`, which is several steps of a gauge with whole percents
NOISE, SLIPPED = 0.002, 0.02  # of a battery


class Verdict(Enum):
    CHARGING = auto()  # as far as can be told yet
    MISSED = auto()
    FULL = auto()  # the battery holds no more


class Contact:
    """One stay on a charger."""

    def __init__(self, battery: Battery) -> None:
        self._battery, self._readings_before = battery, battery.readings
        self._lowest = self._first = self._peak = 0.0
        self._readings, self._since_rise, self.has_gained = 0, 0.0, False

    def follow(self, seconds: float, settings: FleetSettings) -> Verdict:
        battery, level = self._battery, self._battery.share
        if level is None or battery.unheard > STALE:
            return Verdict.CHARGING
        if battery.readings != self._readings_before:
            self._readings_before = battery.readings
            self._note(level)
        self._since_rise += seconds
        if self._readings < LASTING_READINGS:
            return Verdict.CHARGING
        has_fallen = level < (self._peak - SLIPPED if self.has_gained else self._first)
        if has_fallen and self._since_rise > SOON and not battery.says_charging:
            return Verdict.MISSED
        if self._since_rise <= max(LEAST_PATIENCE, PATIENCE * settings.battery_runtime):
            return Verdict.CHARGING
        halfway = (settings.battery_low + settings.battery_charged) / 2
        is_high = level >= (settings.battery_low + 2 * SLIPPED if self.has_gained else halfway)
        return Verdict.FULL if is_high and not has_fallen else Verdict.MISSED

    def _note(self, level: float) -> None:
        if not self._readings:
            self._lowest = self._first = self._peak = level
        self._readings, self._lowest = self._readings + 1, min(self._lowest, level)
        if level > (self._peak if self.has_gained else self._lowest) + NOISE:
            self._peak, self._since_rise, self.has_gained = level, 0.0, True
