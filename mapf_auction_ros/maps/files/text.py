"""Read files as people save them. This is the one place that decodes text."""

import codecs
import os
import re
import stat
from pathlib import Path

from mapf_auction_ros.errors import InputError

MAX_FILE_BYTES = 512 * 2**20

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(rb"(?<!\S)#[^\r\n]*")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if status.st_size <= MAX_FILE_BYTES:
            with Path(path).open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)  # a pipe does not tell its size
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, with no byte-order mark and with every line end as a line feed."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: str | os.PathLike[str]) -> str:
    """As `read_text`, for bytes already read from `path`."""
    encoding = _encoding(data)
    if encoding == "utf-8":
        data = _COMMENT.sub(_readable_comment, data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} text; "
            "save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    # Some DOS tools end a file with Ctrl-Z; text pasted from a web page has no-break spaces.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
    return re.sub("\r+\n|\r", "\n", text)


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number in the file."""
    lines = enumerate((line.strip() for line in text.split("\n")), start=1)
    return [(number, line) for number, line in lines if line]


def quoted(value: object) -> str:
    """A value from a file, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _readable_comment(comment: re.Match[bytes]) -> bytes:
    """A comment in some legacy code page changes nothing, so it is no reason to refuse a file."""
    return comment[0].decode("utf-8", "replace").encode()


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
