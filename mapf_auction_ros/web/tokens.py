"""The token file: who may do what. No message here quotes it, as logs are public."""

import os
import re
import shlex
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import decode

VERSION = "1"
SHORTEST_TOKEN, LONGEST_TOKEN, LARGEST_FILE = 16, 512, 100_000
_TOKEN = rf"[!-~]{{{SHORTEST_TOKEN},{LONGEST_TOKEN}}}"
_FORM = f"NAME ROLE TOKEN, with a token of {SHORTEST_TOKEN} to {LONGEST_TOKEN} ASCII characters"


class Role(IntEnum):
    """Each may do what those before it may."""

    VIEWER = 0
    OPERATOR = 1
    EDITOR = 2

    def __str__(self) -> str:
        return self.name.lower()


class User(NamedTuple):
    name: str
    role: Role


# A token from before there were roles gains no right to change the site.
UNNAMED, LOCAL = User("web", Role.OPERATOR), User("web", Role.EDITOR)


def read_tokens(token_file: str) -> dict[str, User]:
    try:
        with (path := Path(token_file).expanduser()).open("rb") as file:
            is_shared = os.fstat(file.fileno()).st_mode & 0o066
            data = file.read(LARGEST_FILE + 1)
    except (OSError, RuntimeError) as error:
        raise InputError(f"token_file cannot be read: {error}") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"token_file {path} is over the limit of {LARGEST_FILE:,} bytes")
    tokens = _parse(decode(data, f"token_file {path}"), path)
    if is_shared:
        raise InputError(
            f"token_file {path} is open to other users, who could then move the robots: run "
            f"`chmod 600 {shlex.quote(str(path))}`, and put a new token in it"
        )
    return tokens


def _parse(text: str, path: Path) -> dict[str, User]:
    if re.fullmatch(_TOKEN, text.strip()):  # it may begin with a #
        return {text.strip(): UNNAMED}
    tokens: dict[str, User] = {}
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        try:
            if version := re.fullmatch(r"(?i)version\s*:?\s*(\d{1,3})", line):
                if version[1] != VERSION:
                    raise InputError(f"its version is {version[1]}; this release reads {VERSION}")
            elif line and not line.startswith("#"):
                token, user = _entry(re.split(r"\s#(?:\s|$)", line)[0].split())
                if tokens.setdefault(token, user) != user:
                    raise InputError("an earlier line has the same token")
        except InputError as error:
            raise InputError(f"token_file {path}, line {number}: {error}") from None
    if not tokens:
        raise InputError(f"token_file {path} has no token: give it lines of {_FORM}")
    return tokens


def _entry(words: list[str]) -> tuple[str, User]:
    *rest, token = words
    if len(rest) == 1 or not re.fullmatch(_TOKEN, token):
        raise InputError(f"this must be {_FORM}")
    if not rest:
        return token, UNNAMED
    if rest[-1].upper() not in Role.__members__:
        raise InputError(f"the role before the token must be one of {', '.join(map(str, Role))}")
    return token, User(" ".join(rest[:-1]), Role[rest[-1].upper()])
