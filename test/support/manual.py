"""The manual's pages, and the examples and tables in them."""

import re
import shlex
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("docs/*.md"), ROOT / "README.md", ROOT / "CHANGELOG.md"])


def blocks(page, language):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)
    assert found, f"{page} has no {language} example"
    return found


def commands(page, start):
    """The words of each command that begins so."""
    lines = "".join(blocks(page, "bash")).splitlines()
    found = [shlex.split(line, comments=True) for line in lines if line.startswith(start)]
    assert found, f"{page} has no command {start}"
    return found


def rows(page, heading):
    """The cells of the table whose first column has this heading."""
    text = (ROOT / "docs" / f"{page}.md").read_text()
    (table,) = re.findall(rf"(?m)^\| {heading} \|.*\n\| --- .*\n((?:\|.*\n)+)", text)
    return [line.strip("| ").split(" | ") for line in table.splitlines()]


def names(cell):
    return re.findall(r"`([^`]+)`", cell)


def write_files(folder):
    """Those that the examples show, and stand-ins for those that a reader brings."""
    for page in ("tutorial", "site"):
        example = blocks(page, "yaml")[0]
        (folder / example.split()[1]).write_text(example)
    Image.fromarray(np.full((155, 300), 254, np.uint8)).save(folder / "depot.png")
    files = {
        "depot.yaml": "{image: depot.png, resolution: 0.1, origin: [0, 0, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}",
        "jobs.csv": blocks("sizing", "csv")[0],
        "room.map": "height 2\nwidth 3\nmap\n...\n...\n",
        "room.scen": "0 room.map 3 2 0 0 2 0 2\n0 room.map 3 2 2 0 0 0 2\n",
        "instance.json": blocks("lifelong", "json")[0],
        "my.agents": "2\n0\n5\n",
        "my.task": "3\n2\n3\n1\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
