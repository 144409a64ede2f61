"""Saving a site: only what is changed changes, however the file was typed."""

import difflib
import math
import os

import numpy as np
import pytest

from mapf_auction_ros import disk
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.maps.files.site_changes import Change
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.sim.site.warehouse import SITE_FILE
from mapf_auction_ros.store import editable_site
from mapf_auction_ros.store.editable_site import EditableSite

FLOW = """\
# Hall 3, surveyed by Zoë
version: 1

zones:
  spill:  { kind: keep_out,  outline: [[1, 1], [2, 2]] }   # until Friday
  aisle:  { kind: One-Way, heading: east,
            outline: [[0, 0], [4, 0],   # the wide end
                      [4, 1]] }

# Where work is done
places:
  007:    { pose: [1.50, 2, west], approach: 0.5 }   # by the pillar
  # Chargers
  c1: &c  { kind: charger, pose: [5, 5], robots: [ada] }
  c2:     { <<: *c, pose: [6, 5] }
# The end
"""
BLOCK = """\
---
# Hall 3
Version: 1
Places:
    '007':
        # measured twice
        Pose:
            - 1.50  # from the wall
            - 2
            - west
        approach: 0.5

    # Chargers
    c1:
        kind: charger
        pose: [5, 5]   # by the door
    c2:
        kind: charger
        pose: [6, 5]

# Rules
zones:
    spill:
        kind: keep out
        outline: [[1, 1], [2, 2]]
"""
LISTS = """\
version: 1  # do not change
places:
  # Stations
  - name: "007"
    pose: [1.50, 2, west]
    approach: 0.5
  # Chargers
  - {name: c1, kind: charger, pose: [5, 5]}
  - {name: c2, kind: charger, pose: [6, 5]}
zones:
  - name: spill
    kind: keep_out
    outline: [[1, 1], [2, 2]]
"""
UNSHARED = FLOW.replace("&c ", "   ").replace("<<: *c, ", "")
FILES = {
    "flow": UNSHARED.encode(),
    "block": BLOCK.encode(),
    "lists": LISTS.encode(),
    "windows": UNSHARED.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": UNSHARED.encode("utf-16"),
    "tabs": BLOCK.replace("    ", "\t").encode(),
    "demo": SITE_FILE.read_bytes(),
    "json": b'{"version": 1, "places": {"a": {"pose": [1, 2]}, "b": {"pose": [3, 4]}}}',
    "empty": b"# Nothing yet\nversion: 1",
    "bare": b"version: 1\nzones:\nplaces:  # none\n",
}
DOCK = {"name": "dock", "kind": "station", "pose": {"x": 3.0, "y": 4.0, "yaw": math.pi / 6}}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "site.yaml").write_text(FLOW)
    return tmp_path / "site.yaml"


def save(path, *changes, version=""):
    site = EditableSite(str(path))
    return site.save(site.describe()["revision"], version, changes)


def changed(path, was, **fields):
    for section, entries in EditableSite(str(path)).describe()["site"].items():
        for entry in (entry for entry in entries if entry["name"] == was):
            return Change(section, was, entry | fields)


def difference(old, path):
    lines = difflib.ndiff(old.splitlines(), path.read_text().splitlines())
    return [" ".join(line.split()) for line in lines if line[0] in "+-"]


def test_moving_a_place_changes_one_number_and_keeps_its_remark(path):
    save(path, changed(path, "007", pose={"x": 1.5, "y": 2.25, "yaw": math.pi}))
    assert difference(FLOW, path)[1:] == [
        "+ 007: {pose: [1.50, 2.25, west], approach: 0.5} # by the pillar"
    ]


def test_a_new_entry_is_typed_as_a_person_would_and_goes_before_what_follows(path):
    box = [(0.0, 1.0), (2.0, 1.0), (2.0, 3.0), (0.0, 3.0)]
    zone = {"name": "ramp", "kind": "slow", "speed": 0.3, "outline": box}
    save(path, Change("zones", "", zone), Change("places", "", DOCK))
    text = path.read_text()
    assert "ramp: {kind: slow, speed: 0.3, outline: [[0.0, 1.0], [2.0, 3.0]]}\n\n# Where" in text
    assert text.endswith("  dock: {kind: station, pose: [3.0, 4.0, 30 deg]}\n# The end\n")
    assert len(difference(FLOW, path)) == 2


@pytest.mark.parametrize("text", [FLOW, BLOCK, LISTS])
def test_deleting_an_entry_spares_the_remark_on_the_next(path, text):
    path.write_text(text)
    save(path, Change("places", "007", None))
    assert "# Chargers" in path.read_text() and "007" not in path.read_text()
    assert not [line for line in difference(text, path) if line[0] == "+"]


def random_changes(site, rng, turn):
    def pose():
        return {
            "x": round(rng.uniform(0, 9), 2),
            "y": 1.0,
            "yaw": [0.0, 0.3, math.pi][rng.integers(3)],
        }

    odd_name = rng.choice(["null", "1e3", "a: b #c", "Küche", "*x", "'", "no"]) + str(turn)
    changes = [Change("places", "", DOCK | {"name": str(odd_name), "pose": pose()})]
    for place in site["places"]:
        fields = [
            {"pose": pose()},
            {"name": f"{place['name']}x"},
            {"approach": 0.0},
            {"group": "g"},
        ]
        if (lot := rng.integers(8)) < 5:
            entry = place | fields[lot] if lot < 4 else None
            changes.append(Change("places", place["name"], entry))
    for zone in site["zones"][:1]:
        fields = {"kind": "capacity", "robots": turn + 1, "heading": None, "speed": None}
        outline = [[x + 0.5, y] for x, y in zone["outline"]]
        changes.append(Change("zones", zone["name"], zone | fields | {"outline": outline}))
    return changes


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", FILES)
def test_any_changes_are_saved_as_previewed_with_every_remark_and_the_order(path, name, seed):
    def remarks():
        text = path.read_bytes().decode("utf-16" if name == "utf-16" else "utf-8-sig")
        return [line.strip() for line in text.splitlines() if line.strip().startswith("#")]

    path.write_bytes(FILES[name])
    site, rng, kept, start = (
        EditableSite(str(path)),
        np.random.default_rng(seed),
        remarks(),
        path.read_bytes(),
    )
    for turn in range(4):
        file = site.describe()
        changes = random_changes(file["site"], rng, turn)
        wanted = site.preview(file["revision"], "", changes)
        site.save(file["revision"], "", changes)
        assert load_site(path) == wanted and remarks() == kept
    data = path.read_bytes()
    assert data[:3] == start[:3] and (b"\r" in start) == (data.count(b"\n") == data.count(b"\r\n"))


def test_two_names_can_be_swapped(path):
    save(path, changed(path, "007", name="c2"), changed(path, "c2", name="007"))
    assert [place.name for place in load_site(path).places] == ["c2", "c1", "007"]
    assert load_site(path).place("c2").approach == 0.5


def test_an_entry_that_takes_values_from_another_is_changed_alone_or_not_at_all(path):
    save(path, changed(path, "c2", robots=["bob"], pose={"x": 7.0, "y": 5.0, "yaw": None}))
    save(path, changed(path, "c1", pose={"x": 4.0, "y": 5.0, "yaw": None}))
    places = load_site(path).places
    assert [(p.robots, p.pose.x) for p in places[1:]] == [(("ada",), 4), (("bob",), 7)]
    before = path.read_bytes()
    with pytest.raises(InputError, match="by an anchor"):
        save(path, changed(path, "c1", kind="parking"))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (Change("places", "", DOCK | {"name": "C1"}), "'C1' is already the name of a place"),
        (Change("places", "", DOCK | {"dock": "d"}), "^place 'dock': dock: give the place an app"),
        (Change("places", "gone", None), "'gone' is not among the places"),
        (
            Change(
                "zones",
                "",
                {"name": "z", "kind": "gate", "outline": [(0, 0), (1, 1), (1, 0), (0, 1)]},
            ),
            "crosses itself",
        ),
    ],
)
def test_what_the_planner_would_refuse_is_not_saved(path, change, cause):
    with pytest.raises(InputError, match=cause):
        save(path, change)
    assert path.read_text() == FLOW and os.listdir(path.parent) == ["site.yaml"]


@pytest.mark.parametrize("is_during_the_save", [False, True])
def test_a_file_that_was_changed_meanwhile_is_never_overwritten(
    path, monkeypatch, is_during_the_save
):
    site, theirs, write = EditableSite(str(path)), FLOW + "# mine\n", disk._write
    revision = site.describe()["revision"]
    if is_during_the_save:
        monkeypatch.setattr(disk, "_write", lambda *own: (write(*own), path.write_text(theirs)))
    else:
        path.write_text(theirs)
    with pytest.raises(InputError) as refusal:
        site.save(revision, "", [Change("places", "", DOCK)])
    assert refusal.value.code is Code.SITE_CHANGED and path.read_text() == theirs
    assert not list(path.parent.glob("*.new"))


def test_an_earlier_version_comes_back_to_the_byte_even_over_a_broken_file(path, monkeypatch):
    monkeypatch.setattr(editable_site, "VERSIONS_KEPT", 3)
    save(path, Change("places", "", DOCK))
    path.write_text("version: [")
    assert "not valid YAML" in EditableSite(str(path)).describe()["fault"]
    save(path, version="1")
    assert path.read_text() == FLOW
    for name in ("007", "spill"):
        save(path, changed(path, name)._replace(entry=None))
    assert [one["name"] for one in EditableSite(str(path)).describe()["versions"]] == [
        "4",
        "3",
        "2",
    ]
    with pytest.raises(InputError, match="no earlier version"):
        save(path, version="../site")


def test_a_link_stays_a_link_and_the_file_keeps_its_mode(path):
    (link := path.with_name("link.yaml")).symlink_to(path)
    path.chmod(0o664)
    save(link, Change("places", "", DOCK))
    assert (
        link.is_symlink() and load_site(path).find("dock") and path.stat().st_mode & 0o777 == 0o664
    )
