"""The picture of a map, as 8-bit greys and a mask of opaque pixels."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.maps.files.text import read_bytes
from mapf_auction_ros.maps.grid import MAX_CELLS, check_size

Greys = NDArray[np.uint8]  # (rows, columns): 0 is black and 255 white

_FORMATS = ["PNG", "BMP", "PPM", "JPEG", "TIFF", "GIF"]
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_PGM_HEADER = re.compile(rb"P[25]" + (_GAP + rb"([0-9]{1,12})") * 3 + rb"(?:#[^\r\n]*)?\s")


def load_image(path: Path) -> tuple[Greys, Mask | None]:
    """Greys with row 0 on top, and which pixels are opaque (None if the image has no alpha).

    The content decides the format, not the suffix.
    """
    data = read_bytes(path)
    try:
        if data.startswith((b"P2", b"P5")):
            return _read_pgm(data, binary=data.startswith(b"P5")), None
        return _read_with_pillow(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_pgm(data: bytes, binary: bool) -> Greys:
    # Pillow shifts every pixel after a header with CRLF, and takes minutes over some depths.
    header = _PGM_HEADER.match(data)
    if not header:
        raise InputError("the PGM header does not give a width, a height and a largest grey")
    width, height, white = map(int, header.groups())
    check_size(width, height)
    if not 0 < white < 2**16:
        raise InputError(f"the header's largest grey is {white}; it must be from 1 to 65535")
    if binary:
        greys = _binary_greys(data, header.end(), width * height, white)
    else:
        greys = _ascii_greys(data, header.end())
    if len(greys) != width * height:
        raise InputError(f"it holds {len(greys)} pixels, but its header says {width} x {height}")
    if greys.max() > white:
        row, column = divmod(int(greys.argmax()), width)
        raise InputError(
            f"row {row}, column {column} has grey {greys.max()}, above the header's {white}"
        )
    return _to_8_bits(greys, white).reshape(height, width)


def _binary_greys(data: bytes, start: int, count: int, white: int) -> NDArray[np.integer]:
    sample = np.dtype(">u2" if white > 255 else "u1")
    extra = len(data) - start - count * sample.itemsize
    if data[start - 1 : start + 1] == b"\r\n" and extra > 0:
        start += 1
        if data[start + count * sample.itemsize :].strip():
            raise InputError("the pixels look damaged by a conversion of line ends to CRLF")
    return np.frombuffer(data, sample, min(count, (len(data) - start) // sample.itemsize), start)


def _ascii_greys(data: bytes, start: int) -> NDArray[np.int32]:
    body = re.sub(rb"#[^\r\n]*", b"", data[start:])
    if strange := re.search(rb"(?<!\S)(?![0-9]{1,9}(?!\S))\S+", body):
        line = data.count(b"\n", 0, start) + body.count(b"\n", 0, strange.start()) + 1
        raise InputError(
            f"line {line}: {quoted(strange[0].decode(errors='replace'))} is not a grey value"
        )
    return np.fromstring(body.strip(), np.int32, sep=" ")


def _read_with_pillow(data: bytes) -> tuple[Greys, Mask | None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # we have our own limit
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
            check_size(*image.size)
            image.load()
    except Image.DecompressionBombError:
        raise InputError(f"the image has more than the limit of {MAX_CELLS:,} pixels") from None
    except Image.UnidentifiedImageError:
        cause = "this is not a PGM, PNG or BMP image, or an editor put a byte-order mark before it"
        raise InputError(cause if data else "the file is empty") from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"the image is damaged: {error}") from None
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip rather than scale
        deep = np.asarray(image).clip(0, 2**16 - 1)
        return _to_8_bits(deep, 2**16 - 1), None if clear is None else deep != clear
    if clear is None and not {"A", "a"} & set(image.getbands()):
        return np.asarray(image.convert("L")), None
    image_with_alpha = image.convert("RGBA")
    opaque = np.asarray(image_with_alpha.getchannel("A")) == 255
    return np.asarray(image_with_alpha.convert("L")), opaque


def _to_8_bits(greys: NDArray[np.integer], white: int) -> Greys:
    return np.rint(np.arange(white + 1) * (255 / white)).astype(np.uint8)[greys]
