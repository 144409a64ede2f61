"""Text as RViz sets it."""

import unicodedata
from functools import lru_cache

from visualization_msgs.msg import Marker

from mapf_auction_ros.ros.display.shapes import INK, Colour, Shape, Triple

RISE = 0.07  # heights of a line by which its letters stand above its middle
# The widths of RViz's glyphs, in heights of a line.
SPACE, USUAL = 0.28, 0.5
_GROUPS = {"'ijl|": 0.21, "!,./:;I[\\]ft": 0.26, '()-`r{}"*': 0.32, "Jcksvxyz": 0.45, " ": SPACE}
_GROUPS |= {"&ABCDEFHKNPRSTUVXYZw": 0.63, "GOQMm%": 0.75, "W@": 0.88}
_WIDTHS = {glyph: width for glyphs, width in _GROUPS.items() for glyph in glyphs}


def printable(text: str) -> str:
    """RViz has glyphs for ASCII alone, and leaves a wide gap for every other byte."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else " " if c.isspace() else "?" for c in letters)


@lru_cache(maxsize=4096)
def width_of(text: str) -> float:
    """In heights of a line."""
    return max(sum(_WIDTHS.get(glyph, USUAL) for glyph in row) for row in text.split("\n"))


def shortened(text: str, width: float) -> str:
    """One line, cut to that many heights."""
    room = width - width_of("...")
    for count, glyph in enumerate(text):
        room -= _WIDTHS.get(glyph, USUAL)
        if room < 0 and width_of(text) > width:
            return f"{text[:count].rstrip()}..."
    return text


def writing(namespace: str, text: str, at: Triple, height: float, colour: Colour = INK) -> Shape:
    # RViz makes a space half of scale.x wide, and 0.6 m if that is zero.
    scale = (2 * SPACE * height, 0.0, height)
    return Shape(namespace, Marker.TEXT_VIEW_FACING, colour, scale, at, text=text)
