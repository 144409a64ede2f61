"""The parameters that give the generated warehouse its site. The launch files import this."""

import shutil
from collections.abc import Sequence
from pathlib import Path

SITE_FILE = Path(__file__).with_name("warehouse.yaml")
LARGE_RADIUS = 0.35  # of every fourth robot
MOST_ROBOTS = 24  # for which it has stations and chargers
BATTERY_RUNTIME = 600.0  # seconds; short enough to watch


def own_radii(robots: Sequence[str]) -> dict[str, float]:
    return dict.fromkeys(robots[3::4], LARGE_RADIUS)


def site_parameters(robots: Sequence[str], folder: Path) -> dict[str, object]:
    """With a copy of the site file in that folder, which the editor may change."""
    large = {f"robot.{name}.radius": radius for name, radius in own_radii(robots).items()}
    return {
        "site_file": str(shutil.copyfile(SITE_FILE, folder / SITE_FILE.name)),
        "battery_runtime": BATTERY_RUNTIME,
        **large,
    }
