"""Write files that people may go on to edit, and never write over an edit.

Each ends in a comment with a digest of the rest, by which an unedited one is known.
"""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from mapf_auction_ros.errors import InputError

COMMENTS = {".sdf": "<!-- {} -->\n", ".yaml": "# {}\n"}


def write_sealed(folder: Path, texts: Mapping[str, str]) -> None:
    """All of them, by name, or none if one has been edited."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if edited := [name for name, text in texts.items() if _is_edited(folder / name, text)]:
            raise InputError(
                f"{folder}: nothing was written, as that would erase edits to {', '.join(edited)}: "
                "choose another --output, or move or delete what was edited"
            )
        for name, text in texts.items():
            (folder / name).write_text(_sealed(text, folder / name), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {str(error.strerror).lower()}") from None


def _sealed(text: str, file: Path) -> str:
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    return text + COMMENTS[file.suffix].format(f"Written by mapf-auction gazebo-world: {digest}")


def _is_edited(file: Path, wanted: str) -> bool:
    if not file.exists():
        return False
    found = file.read_text(encoding="utf-8", errors="replace")
    body = "".join(found.splitlines(keepends=True)[:-1])
    return found not in ("", wanted, _sealed(body, file))
