import math

import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Use

PLAIN = """version: 1
zones:
  aisle: {kind: one_way, heading: 1.5707963267948966, outline: [[0, 0], [2, 0], [2, 5], [0, 5]]}
  hall: {kind: slow, speed: 0.3, outline: [[-1, 0], [2, 0], [2, 5]]}
places:
  Küche: {kind: charger, pose: [1, 2, 0], approach: 0.5, robots: [ada]}
  "007": {kind: station, pose: [3, 4]}
"""
TYPED = """# Halle Süd
Version: "1.0"
ZONES:
\t- Name: aisle
\t  KIND: One-Way
\t  Heading: 90°
\t  Outline: [[0, 0], [2, 5]]
\t- name: hall
\t  <<: {kind: SLOW, speed: 3e-1}
\t  outline: [[\N{MINUS SIGN}1, 0], [2., 0], [+2, 5], [-1, 0]]
Places:
\tKüche: {kind: Charger, pose: [1, 2, East], approach: .5, robots: ada}
\t007:
\t\tpose: [3, 4]
\t\tapproach:
"""


def load(tmp_path, text, encoding="utf-8", newline="\n"):
    (tmp_path / "site.yaml").write_text(text, encoding, newline=newline)
    return load_site(tmp_path / "site.yaml")


def test_a_site_has_its_zones_and_places(tmp_path):
    site = load(tmp_path, PLAIN)
    assert [(z.rule, z.value) for z in site.zones] == [
        (Rule.ONE_WAY, math.pi / 2),
        (Rule.SLOW, 0.3),
    ]
    charger = site.place("KU\N{COMBINING DIAERESIS}CHE")
    assert (charger.use, charger.mouth, charger.admits("bob")) == (Use.CHARGER, (0.5, 2), False)
    assert site.place("007").pose == (3, 4, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_it_is_read_as_people_type_it(tmp_path, encoding, newline):
    assert load(tmp_path, TYPED, encoding, newline) == load(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("typed", "pose"),
    [
        ("[6,13]", (6, 13, None)),
        ("[6,13,0]", (6, 13, 0)),
        ("[6, 13.5,0]", (6, 13.5, 0)),
        ("[6, 13,0.5]", (6, 13, 0.5)),
        ("[6,13, east]", (6, 13, 0)),
    ],
)
def test_a_comma_that_is_no_decimal_one_needs_no_space(tmp_path, typed, pose):
    assert load(tmp_path, PLAIN.replace("[3, 4]", typed)).place("007").pose == pose


@pytest.mark.parametrize("typed", ["ada, bob", "ada bob", "ada;bob", "[Ada, BOB]", "['ada, bob']"])
def test_a_place_is_for_the_robots_that_were_meant(tmp_path, typed):
    site = load(tmp_path, f"version: 1\nplaces:\n  bay:\n    pose: [1, 2]\n    robots: {typed}")
    site = site.spelt_as(["ada", "bob", "cyd"])
    assert site.place("bay").robots == ("ada", "bob") and not site.unknown_robots(["ada", "bob"])


def test_robots_whose_names_differ_only_in_case_are_told_apart(tmp_path):
    assert load(tmp_path, PLAIN).spelt_as(["ada", "Ada"]).place("Küche").robots == ("ada",)


def test_an_unknown_name_gets_the_nearest(tmp_path):
    with pytest.raises(InputError, match="no place named 'kuche': the nearest names are 'Küche'"):
        load(tmp_path, PLAIN).place("kuche")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1\n", "", "line 1: a site file needs the line 'version: 1'"),
        ("version: 1", "version: 2\nlifts: []", "line 1: its version is '2'"),
        ("zones:", "zone:", "line 2: 'zone' is not one of .* did you mean zones"),
        ("one_way", "oneways", "line 3: zone 'aisle': kind: .* did you mean one_way"),
        ("1.5707963267948966", "90", "line 3: zone 'aisle': heading: .* write '90 deg'"),
        ("[2, 5], [0, 5]", "[0, 5], [2, 5]", "line 3: zone 'aisle': outline: it crosses itself"),
        ("[2, 5], [0, 5]", "[2, 9000]", "line 3: .* over 5000 m across"),
        ("[2, 0], [2, 5]]}\np", "[2, 0], [3, 0]]}\np", "line 4: .* it encloses nothing"),
        ("speed: 0.3", "speed: '0,3'", "line 4: .* write it with a decimal point"),
        ("speed: 0.3", "speed: .nan", "line 4: .* not a finite number"),
        ("speed: 0.3, ", "", "line 4: zone 'hall': speed is missing"),
        ("speed: 0.3", "speed: 0.3, Speed: 1", "line 4: .* speed is given twice"),
        ("speed: 0.3", "speed: 0.3, robots: 2", "line 4: .* only a capacity zone has this"),
        ("slow, speed: 0.3", "capacity, robots: 1.5", "line 4: .* not a whole number"),
        ("hall: {kind: slow, speed: 0.3", "hall 2: {kind: gate", "line 4: .* part of a topic"),
        ("hall:", "AISLE:", "line 4: zones: 'AISLE' is already on line 3"),
        ("[1, 2, 0]", "[1, 2]", "line 6: place 'Küche': approach: .* yaw, which is missing"),
        ("[3, 4]", "[3]", r"line 7: place '007': pose: this must be a list such as \[x, y\]"),
        ("[3, 4]", "[6, 13,5]", "line 7: place '007': pose: '13,5' .* write a decimal point"),
        ("[3, 4]", "[-6,5, 13.5]", "line 7: .* '-6,5' is read as two values"),
        ("[3, 4]", "[3,5, 4,5]", "line 7: .* '3,5' is read as two values"),
        ("[3, 4]", "[3, 4, 22,5 deg]", "line 7: .* '22,5 deg' is read as two values"),
        ("[-1, 0]", "[-1, 0,5]", "line 4: zone 'hall': outline: '0,5' is read as two values"),
        ("speed: 0.3", "speed: 1,5", "line 4: zone 'hall': speed: '1,5' is read as two values"),
        ("approach: 0.5", "approach: 0,5", "line 6: .* approach: '0,5' is read as two values"),
        ("[ada]", "ada, bob", r"line 6: .* robots: .* need brackets, as in \[ada, bob\]"),
        ("[ada]", "','", "line 6: .* robots: this must be a list"),
        ("  hall:", "\thall:", "line 4: this is not valid YAML: it is indented with a tab"),
        ("  aisle:", "\taisle:", "line 3: .* indented with a tab"),
        (PLAIN, "[" * 400_000, "not valid YAML"),
        ("[3, 4]}", "[3, 4", "line 7: this is not valid YAML"),
        ("{kind: station, pose: [3, 4]}", "&a {<<: *a}", "line 7: .* 'key: value'"),
        (PLAIN, "", "this is not a site file"),
        (PLAIN, "version: 1\nzones: [" + "{name: a}," * 201 + "]", "the limit is 200"),
        (PLAIN, "#" * 500_001, "at most 500,000 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_names_the_file_the_place_and_the_cause(tmp_path, old, new, message):
    assert old in PLAIN
    with pytest.raises(InputError, match=rf"site\.yaml.*{message}"):
        load(tmp_path, PLAIN.replace(old, new))
