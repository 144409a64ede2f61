import struct
import unicodedata
import zlib

import numpy as np
import pytest
from PIL import Image

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.map_server import MapWarning, load_map

YAML = """image: map.pgm
resolution: 0.05
origin: [-1.5, 2.0, 0.25]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
"""
GREYS = np.array([[10, 254, 205], [255, 0, 100]], np.uint8)  # 10 is also a line feed
CELLS = [[0, 100, -1], [100, 0, -1]]
PGM = b"P5\n3 2\n255\n" + GREYS.tobytes()
ASCII_PGM = "P2\n# by hand\n3 2\n255\n10 254 205 # top\n255 0 100\n"


@pytest.fixture
def load(tmp_path):
    def load(text=YAML, image=PGM, name="map.pgm"):
        (tmp_path / "map.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        if isinstance(image, bytes):
            (tmp_path / name).write_bytes(image)
        else:
            image.save(tmp_path / name)
        return load_map(tmp_path / "map.yaml")

    return load


@pytest.mark.parametrize(
    "text",
    [
        YAML,
        YAML.replace("\n", "\r\n"),
        YAML.replace("\n", "\r"),
        YAML.encode("utf-8-sig"),
        YAML.encode("utf-16"),
        YAML.encode("utf-16-be"),
        YAML.replace(": ", ":\t"),
        YAML.replace(": ", ":\N{NO-BREAK SPACE}"),
        "# café\n\n" + YAML.replace("\n", "  \n\n").rstrip(),
        "%YAML:1.0\n---\n" + YAML,
        YAML.replace("0.05", "5e-2"),
        YAML.replace("0.05", '".05"'),
        YAML.replace("negate: 0", "negate: False"),
        YAML.replace("[-1.5, 2.0, 0.25]", "\n- -1.5\n- 2\n- +0.25"),
        YAML.replace("map.pgm", ".\\MAP.PGM"),
        YAML + "mode: Trinary\nauthor: me\nnegate: 0\n",
    ],
)
def test_a_yaml_file_as_people_save_it(load, text):
    grid = load(text)
    assert (grid.cells.tolist(), grid.resolution, grid.origin) == (CELLS, 0.05, (-1.5, 2.0, 0.25))


@pytest.mark.parametrize(
    "image",
    [
        b"P5 # one\n#two 9 9\n3\t2 255\n" + GREYS.tobytes() + b"\n",
        b"P5\r\n3 2\r\n255\r\n" + GREYS.tobytes(),
        b"P5\r3 2\r255\r" + GREYS.tobytes(),
        b"P5\n3 2\n65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
        b"P5\n3 2\n1020\n" + (GREYS.astype(int) * 4).astype(">u2").tobytes(),
        ASCII_PGM.encode(),
        ASCII_PGM.replace("\n", "\r\n").encode(),
        ASCII_PGM.replace("\n", "\r").encode(),
        b"P2 3 2 15 0 15 12 15 0 6",
    ],
)
def test_every_kind_of_pgm(load, image):
    assert load(image=image).cells.tolist() == CELLS


@pytest.mark.parametrize(
    ("mode", "name"),
    [(mode, "Étage 2.PNG") for mode in ("L", "P", "RGB", "RGBA", "LA")]
    + [(mode, "m.bmp") for mode in ("L", "P", "RGB")],
)
def test_png_and_bmp(load, mode, name):
    text = YAML.replace("map.pgm", unicodedata.normalize("NFD", name))
    assert load(text, Image.fromarray(GREYS).convert(mode), name).cells.tolist() == CELLS


def test_a_16_bit_png_is_scaled_not_clipped(load):
    image = Image.fromarray(GREYS.astype(np.uint16) * 257)
    assert load(YAML.replace("pgm", "png"), image, "map.png").cells.tolist() == CELLS


def test_colour_counts_by_its_brightness_and_any_transparency_is_unknown(load):
    pixels = [[(0, 0, 255, 255), (255, 255, 0, 255), (255, 255, 255, 254), (0, 0, 0, 0)]]
    image = Image.fromarray(np.array(pixels, np.uint8))
    assert load(YAML.replace("pgm", "png"), image, "map.png").cells.tolist() == [[100, 0, -1, -1]]
    palette = Image.fromarray(GREYS).convert("P")
    palette.info["transparency"] = 255
    assert load(YAML.replace("pgm", "png"), palette, "map.png").cells[0].tolist() == [-1, 100, -1]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (YAML.replace("negate: 0", "negate: true"), [[100, 0, -1], [0, 100, 100]]),
        (YAML + "mode: scale", [[0, 100, 91], [100, 0, 0]]),
        (YAML.replace("negate: 0", "negate: 1") + "mode: RAW", [[-1, 0, 100], [10, -1, -1]]),
        (YAML.replace("0.65", "1").replace("0.196", "0"), [[0, 100, -1], [-1, -1, -1]]),
    ],
)
def test_modes_negation_and_inclusive_thresholds(load, text, cells):
    assert load(text).cells.tolist() == cells


def test_unknown_grey_that_loads_as_free_gets_a_warning(load):
    with pytest.warns(MapWarning, match="line 6: .*grey 205 loads as free"):
        assert load(YAML.replace("0.196", "0.25")).cells[1, 2] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a map_server YAML file"),
        (YAML.replace("negate: 0\n", ""), "the key 'negate' is missing"),
        (YAML.replace("0.05", "0,05"), "line 2: resolution: '0,05' .* decimal point"),
        (YAML.replace("0.05", "0"), "line 2: the map's resolution is 0"),
        (YAML.replace("0.05", ".nan"), "line 2: resolution: '.nan' is not a finite number"),
        (YAML.replace("0.05", ""), "line 2: resolution: this needs one value"),
        (YAML.replace(", 0.25]", "]"), "line 3: origin: this must be three numbers"),
        (YAML.replace("-1.5", "1e30"), "line 3: the map's origin"),
        (YAML.replace("0.25]", "0.25"), "line 3: this is not valid YAML"),
        (YAML.replace("negate: 0", "negate: maybe"), "line 4: negate: 'maybe'"),
        (YAML.replace("0.65", "65"), "line 5: occupied_thresh: 65 is not from 0 to 1"),
        (YAML.replace("0.196", "0.9"), "line 6: free_thresh: 0.9 is above"),
        (YAML + "mode: binary", "line 7: mode: 'binary'"),
        (YAML + "resolution: 0.1", "line 7: 'resolution' was already given .* line 2"),
        (YAML.replace("map.pgm", "gone.pgm"), "line 1: image: .*gone.pgm' does not exist"),
        (YAML.replace("map.pgm", "café.pgm").encode("cp1252"), "line 1: byte 0xe9"),
    ],
)
def test_a_broken_yaml_file_gets_one_line_with_place_and_cause(load, text, message):
    with pytest.raises(InputError, match=f"map.yaml.*{message}") as refusal:
        load(text)
    assert "\n" not in str(refusal.value)


def png_header(width, height):
    chunks = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0), b"IDAT"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (b"", "empty"),
        (b"hello", "not a PGM, PNG or BMP"),
        (ASCII_PGM.encode("utf-8-sig"), "a byte-order mark"),
        (PGM[:-1], "holds 5 pixels, but its header says 3 x 2"),
        (PGM.replace(b"\n", b"\r\n"), "conversion of line ends"),
        (b"P5\n3\n", "header"),
        (b"P5 3 2 0 ......", "largest grey is 0"),
        (b"P5 0 0 255 ", "empty"),
        (b"P5 90000 90000 255 ", "limits"),
        (ASCII_PGM.replace("100", "1.5").encode(), "line 6: '1.5' is not a grey value"),
        (ASCII_PGM.replace("100", "300").encode(), "row 1, column 2 has grey 300"),
        (png_header(3, 2), "damaged"),
        (png_header(11_000, 11_000), "limit"),
        (png_header(90_000, 90_000), "limit"),
    ],
)
def test_a_broken_image_gets_its_name_and_the_cause(load, image, message):
    with pytest.raises(InputError, match=f"map.pgm: .*{message}"):
        load(image=image)


@pytest.mark.parametrize(
    ("name", "message"), [("no.yaml", "no such file"), (".", "folder"), ("map.pgm", "YAML file")]
)
def test_the_wrong_path_is_named(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        load_map(tmp_path / name)
