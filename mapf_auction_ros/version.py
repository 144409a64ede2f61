"""Which code this is."""

import zlib
from pathlib import Path

RELEASE = "0.1.0"


def version() -> str:
    """With a checksum of the source, since many commits share a release's number."""
    checksum = 0
    for file in sorted(Path(__file__).parent.rglob("*.py")):
        if file.parent.name not in ("msg", "srv", "action"):  # only a colcon build has those
            checksum = zlib.crc32(file.read_bytes(), checksum)
    return f"{RELEASE}+{checksum:08x}"
