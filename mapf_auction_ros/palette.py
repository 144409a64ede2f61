"""A colour for each robot that depends on its name alone."""

import colorsys
import re
import zlib

GOLDEN = 0.618034  # successive numbers get hues far apart
PALEST = 0.27  # relative luminance: a contrast of 3 to 1 on a white floor
LUMINANCES, GAMMA = (0.2126, 0.7152, 0.0722), 2.2  # of red, green and blue in sRGB


def colour_of(name: str) -> tuple[float, float, float]:
    stem, digits = re.split(r"(?<!\d)(?=\d*$)", name, maxsplit=1)
    number = zlib.crc32(stem.encode()) % 1000 + int(digits or 0)
    hue, value = number * GOLDEN % 1, (1.0, 0.75)[number % 2]
    brightest = colorsys.hsv_to_rgb(hue, 0.85, 1.0)
    luminance = sum(share * part**GAMMA for share, part in zip(LUMINANCES, brightest))
    return colorsys.hsv_to_rgb(hue, 0.85, value * min(0.92, (PALEST / luminance) ** (1 / GAMMA)))


# By the kind of a zone or a place. Pictures also tell kinds apart by pattern, or by name.
SITE_COLOURS = {
    "keep_out": (0.85, 0.05, 0.05),
    "slow": (0.85, 0.6, 0.0),
    "one_way": (0.1, 0.45, 0.85),
    "capacity": (0.55, 0.3, 0.75),
    "no_stopping": (0.9, 0.35, 0.1),
    "gate": (0.0, 0.55, 0.55),
    "station": (0.2, 0.25, 0.35),
    "parking": (0.45, 0.55, 0.7),
    "holding": (0.6, 0.55, 0.45),
    "charger": (0.1, 0.6, 0.25),
}
