"""The YAML file and image that Nav2's map_server reads, with the meaning that it gives them."""

import os
import re
import unicodedata
import warnings
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray

from mapf_auction_ros.errors import InputError, MapWarning, quoted
from mapf_auction_ros.maps.files.image import load_image
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.files.yaml_nodes import compose, number_in
from mapf_auction_ros.maps.grid import FREE, OCCUPIED, UNKNOWN, OccupancyMap

SAVED_UNKNOWN = 205  # the grey in which map_saver writes unknown cells
MAX_YAML_CHARACTERS = 100_000

_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp")
_NEGATE = dict.fromkeys(["0", "false", "no", "n", "off"], False)
_NEGATE |= dict.fromkeys(["1", "true", "yes", "y", "on"], True)


def load_map(path: str | os.PathLike[str]) -> OccupancyMap:
    """Load a map_server YAML file. Warns with `MapWarning` if unknown space loads as free."""
    keys = _Keys(Path(path))
    resolution, origin = keys.number("resolution"), keys.origin()
    free, occupied = keys.share("free_thresh"), keys.share("occupied_thresh")
    if free > occupied:
        raise keys.fault("free_thresh", f"{free:g} is above occupied_thresh, {occupied:g}")
    negate = _NEGATE[keys.choice("negate", list(_NEGATE), "0, 1, true or false")]
    mode = "trinary"
    if "mode" in keys.nodes:
        mode = keys.choice("mode", ["trinary", "scale", "raw"], "trinary, scale or raw")
    try:
        OccupancyMap([[FREE]], resolution, origin)
    except InputError as error:
        key = "resolution" if "resolution" in str(error) else "origin"
        raise InputError(f"{keys.place(key)}: {error}") from None

    greys, opaque = load_image(keys.image())
    meaning = _meaning_of_greys(mode, negate, free, occupied)
    cells = meaning[greys]
    if opaque is not None and mode != "raw":
        cells[~opaque] = UNKNOWN
    saved_as_unknown = mode == "trinary" and meaning[SAVED_UNKNOWN] == FREE
    if saved_as_unknown and np.mean(greys == SAVED_UNKNOWN) > 0.01:
        message = (
            f"{keys.place('free_thresh')}: with free_thresh {free:g}, grey {SAVED_UNKNOWN} loads "
            "as free; if it means unknown, as map_saver writes it, use 0.196"
        )
        warnings.warn(message, MapWarning, stacklevel=2)
    return OccupancyMap(cells[::-1], resolution, origin)


def image_of(path: str | os.PathLike[str]) -> Path:
    """The image file that a map's YAML file names."""
    return _Keys(Path(path)).image()


def _meaning_of_greys(mode: str, negate: bool, free: float, occupied: float) -> NDArray[np.int8]:
    greys = np.arange(256)
    if mode == "raw":
        return np.where(greys <= OCCUPIED, greys, UNKNOWN).astype(np.int8)
    occupancy = greys / 255 if negate else 1 - greys / 255
    meaning = np.full(256, UNKNOWN, np.int8)
    if mode == "scale" and occupied > free:
        meaning[:] = np.rint(100 * ((occupancy - free) / (occupied - free)).clip(0, 1))
    meaning[occupancy <= free] = FREE
    meaning[occupancy >= occupied] = OCCUPIED
    return meaning


class _Keys:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes: dict[str, yaml.Node] = {}
        for key, node in self._parse().value:
            name = str(key.value)
            first = self.nodes.setdefault(name, node)
            if repr(first.value) != repr(node.value):
                raise InputError(
                    f"{path}, line {key.start_mark.line + 1}: {quoted(name)} was already given "
                    f"another value on line {first.start_mark.line + 1}"
                )

    def place(self, key: str) -> str:
        return f"{self.path}, line {self.nodes[key].start_mark.line + 1}"

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.place(key)}: {key}: {cause}")

    def number(self, key: str, node: yaml.Node | None = None) -> float:
        text = self._text(key, node)
        try:
            return number_in(text)
        except InputError as error:
            raise self.fault(key, str(error)) from None

    def share(self, key: str) -> float:
        value = self.number(key)
        if not 0 <= value <= 1:
            raise self.fault(key, f"{value:g} is not from 0 to 1")
        return value

    def choice(self, key: str, choices: list[str], in_words: str) -> str:
        text = self._text(key)
        if text.lower() not in choices:
            raise self.fault(key, f"{quoted(text)} is not {in_words}")
        return text.lower()

    def origin(self) -> list[float]:
        node = self._node("origin")
        if not isinstance(node, yaml.SequenceNode) or len(node.value) != 3:
            raise self.fault("origin", "this must be three numbers, as in [x, y, yaw]")
        return [self.number("origin", item) for item in node.value]

    def image(self) -> Path:
        name = self._text("image")
        wanted = self.path.parent / os.path.expanduser(name)
        if os.path.exists(wanted):
            return wanted
        # Windows and macOS match names whatever their case and accent encoding, so a map that
        # comes from there may spell its image differently.
        wanted = self.path.parent / name.replace("\\", "/")
        folder = wanted.parent.glob("*") if os.path.isdir(wanted.parent) else ()
        alike = [file for file in folder if _folded(file.name) == _folded(wanted.name)]
        if len(alike) != 1:
            cause = "could be several files" if alike else "does not exist"
            raise self.fault("image", f"{str(wanted)!r} {cause}")
        return alike[0]

    def _node(self, key: str) -> yaml.Node:
        if key not in self.nodes:
            raise InputError(f"{self.path}: the key '{key}' is missing")
        return self.nodes[key]

    def _text(self, key: str, node: yaml.Node | None = None) -> str:
        node = node or self._node(key)
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            raise self.fault(key, "this needs one value")
        return str(node.value).strip()

    def _parse(self) -> yaml.MappingNode:
        if self.path.suffix.lower() in _IMAGE_SUFFIXES:
            raise InputError(f"{self.path}: give the map's YAML file, not its image")
        text = re.sub(r"\A%YAML:1\.0", "", read_text(self.path))  # OpenCV's header
        root = compose(text, self.path) if len(text) <= MAX_YAML_CHARACTERS else None
        if not isinstance(root, yaml.MappingNode):
            raise InputError(
                f"{self.path}: this is not a map_server YAML file, with lines such as "
                "'image: map.pgm'"
            )
        return root


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
