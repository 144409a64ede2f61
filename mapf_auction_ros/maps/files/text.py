"""Read a user's file, up to a limit. Each fault names the file."""

import json
import os
import stat
from pathlib import Path
from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.schema import parse_json

MAX_FILE_BYTES = 512 * 2**20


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
    return decode(read_bytes(path), path)


def decode(data: bytes, path: str | os.PathLike[str]) -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, as the json module reads bytes."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{error.object[error.start]:02x} is not {error.encoding.upper()} text"
        raise InputError(f"{path}, line {line}: {cause}; save the file as UTF-8") from None


def read_json(path: str | os.PathLike[str]) -> Any:
    text = read_text(path)
    try:
        return parse_json(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number in the file."""
    lines = enumerate((line.strip() for line in text.splitlines()), start=1)
    return [(number, line) for number, line in lines if line]
