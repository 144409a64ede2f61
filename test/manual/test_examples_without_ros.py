"""The manual's examples, as they are written."""

import dataclasses
import re
import sys

import pytest
from manual import PAGES, ROOT, blocks, commands, names, rows, write_files

import mapf_auction_ros
from mapf_auction_ros import Options, Solution
from mapf_auction_ros.cli.change_verbs import CHANGE_VERBS
from mapf_auction_ros.cli.main import main


@pytest.mark.parametrize(
    ("page", "start"),
    [
        ("tutorial", "mapf-auction lattice"),
        ("site", "mapf-auction lattice"),
        *((page, "mapf-auction") for page in ("maps", "solver", "lifelong", "gazebo", "sizing")),
    ],
)
def test_the_commands_succeed(page, start, tmp_path, monkeypatch):
    write_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    for words in commands(page, start):
        monkeypatch.setattr(sys, "argv", words)
        assert main() == 0, words
        for flag in {"--output", "--picture", "--animation"}.intersection(words):
            assert (tmp_path / words[words.index(flag) + 1]).exists()


def test_each_change_to_a_running_fleet_is_explained():
    text = (ROOT / "docs/operating.md").read_text()
    assert set(re.findall(r"(?m)(?:^\||`,) `([a-z][a-z-]+) ", text)) == set(CHANGE_VERBS)


def test_the_python_prints_what_its_comments_say(capsys):
    program, given = "".join(blocks("solver", "python")), {}
    exec(program, given)
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", program)
    assert given["solve"](given["free"], [(0, 0)], [(4, 0)], given["options"]).solved


def test_the_python_api_has_the_functions_options_and_fields_that_are_listed():
    for call, _ in rows("solver", "function"):
        name, arguments = re.fullmatch(r"`(\w+)\((.*)\)`", call).groups()
        code = getattr(mapf_auction_ros, name).__code__
        taken = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        assert tuple(re.findall(r"(\w+)(?:=None)?", arguments)) == taken
    defaults = {
        names(name)[0]: eval(names(value)[0]) for name, value, _ in rows("solver", "option")
    }
    assert Options(**defaults) == Options() and len(defaults) == len(dataclasses.fields(Options))
    known = {*dir(Solution), *(field.name for field in dataclasses.fields(Solution))}
    assert {name for cell, _ in rows("solver", "field") for name in names(cell)} <= known


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for file in re.findall(r"`(\w+/[\w/]*(?:\.py|/))`", text):
        assert any(ROOT.glob(file)) or any(ROOT.glob(f"mapf_auction_ros/**/{file}")), file
