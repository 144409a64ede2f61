"""A colour for each robot that depends on its name alone."""

import colorsys
import re
import zlib

GOLDEN = 0.618034  # successive numbers get hues far apart


def colour_of(name: str) -> tuple[float, float, float]:
    stem, digits = re.split(r"(?<!\d)(?=\d*$)", name, maxsplit=1)
    number = zlib.crc32(stem.encode()) % 1000 + int(digits or 0)
    return colorsys.hsv_to_rgb(number * GOLDEN % 1, 0.75, (0.9, 0.7)[number % 2])
