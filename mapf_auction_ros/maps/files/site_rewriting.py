"""Write edits into a site file's text, and keep its comments, its order and its layout."""

import contextlib
import io
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.site_changes import Edit
from mapf_auction_ros.maps.files.site_file import parse_site
from mapf_auction_ros.maps.site.entries import Entry
from mapf_auction_ros.maps.site.site import Site


def rewritten(data: bytes, edits: Sequence[Edit], wanted: Site) -> bytes:
    """Raises InputError unless the result reads as the site that is wanted."""
    encoding = json.detect_encoding(data)
    text, cause = (
        data.decode(encoding),
        "entries share values by an anchor, or a comment would be lost",
    )
    newline = "\r\n" if "\r\n" in text else "\n"
    try:
        for lines in _attempts(re.sub(r"\r\n?", "\n", text), edits):
            with contextlib.suppress(InputError):
                if parse_site(result := newline.join(lines) + newline, None) == wanted:
                    return result.encode(encoding)
    except YAMLError as error:
        cause = str(getattr(error, "problem", None) or error).splitlines()[0]
    raise InputError(f"this change cannot be written into the site file ({cause}): make it by hand")


def _attempts(text: str, edits: Sequence[Edit]) -> Iterator[list[str]]:
    """The library lays all lines out its own way. Those that it need not touch are put back."""
    spaced = text.replace("\N{NO-BREAK SPACE}", " ").expandtabs()
    yaml, indented = YAML(), re.search(r"(?m)^( +)[^\s#]", spaced)
    yaml.preserve_quotes, yaml.width = True, 10**6
    dash = re.search(r"(?m)^( *)- ", spaced)
    indent = len(indented[1]) if indented else 2
    offset = min(len(dash[1]), indent) if dash else 0
    yaml.indent(mapping=indent, sequence=offset + 2, offset=offset)

    def dump() -> list[str]:
        yaml.dump(document, stream := io.StringIO())
        return stream.getvalue().splitlines()

    document = yaml.load(spaced)
    plain = dump()
    _apply(document, edits)
    edited = dump()
    remarks = Counter(" ".join(line.split()) for line in spaced.splitlines() if _is_remark(line))
    for typed in (text.splitlines(), spaced.splitlines(), plain):
        merged = _merged(typed, plain, edited)
        if (remarks - Counter(" ".join(line.split()) for line in merged)).keys() <= {""}:
            yield merged


def _apply(document: CommentedMap, edits: Sequence[Edit]) -> None:
    """From the end, so that a deletion shifts no other position. Names may be swapped."""
    for name in dict.fromkeys(edit.section for edit in edits):
        own, key = [edit for edit in edits if edit.section == name], _key_for(document, name)
        if not document.get(key):
            document[key] = CommentedMap()
        section, renamed = document[key], []
        keys = list(section) if isinstance(section, dict) else range(len(section))
        changed = [(e.position, e.old, e.new) for e in own if e.position is not None]
        for position, old, new in sorted(changed, key=lambda edit: -edit[0]):
            if not new:
                del section[keys[position]]
            elif isinstance(section, list):
                _update(section[position], old, new)
            else:
                _update(section[keys[position]], _unnamed(old), _unnamed(new))
                if new["name"] != old["name"]:
                    _rename(section, keys[position], stand_in := object())
                    renamed.append((stand_in, new["name"]))
        for stand_in, new_name in renamed:
            _rename(section, stand_in, new_name)
        for new in (edit.new for edit in own if edit.position is None and edit.new):
            if isinstance(section, list):
                section.append(_on_one_line(new))
            else:
                section[new["name"]] = _on_one_line(_unnamed(new))


def _update(entry: CommentedMap, old: Entry, new: Entry) -> None:
    for name in old.keys() - new.keys():
        entry.pop(_key_for(entry, name), None)
    for name, value in new.items():
        _set(entry, _key_for(entry, name), old.get(name), value)


def _set(holder: Any, key: Any, old: Any, new: Any) -> None:
    """Only what has changed, so that the rest stays as it was typed."""
    if old == new:
        return
    typed: Any = holder.get(key) if isinstance(holder, dict) else holder[key]
    are_lists = all(isinstance(one, list) for one in (typed, old, new))
    is_own = isinstance(holder, list) or key in dict(holder.non_merged_items())
    if are_lists and is_own and len(typed) == len(old) == len(new) and not typed.anchor.value:
        for index, pair in enumerate(zip(old, new)):
            _set(typed, index, *pair)
    else:
        holder[key] = _on_one_line(new)


def _rename(section: CommentedMap, old: object, new: object) -> None:
    if comments := section.ca.items.pop(old, None):
        section.ca.items[new] = comments
    section.insert(list(section).index(old), new, section.pop(old))


def _key_for(mapping: CommentedMap, name: str) -> Any:
    """The reader takes a key in any letter case."""
    return next((key for key in mapping if re.sub(r"[-_ ]", "", str(key).lower()) == name), name)


def _unnamed(entry: Entry) -> Entry:
    return {key: value for key, value in entry.items() if key != "name"}


def _on_one_line(value: Any) -> Any:
    if isinstance(value, dict | list):
        value = (CommentedMap if isinstance(value, dict) else CommentedSeq)(value)
        value.fa.set_flow_style()
    return value


def _merged(typed: list[str], plain: list[str], edited: list[str]) -> list[str]:
    """What differs from `plain` in either. The library ties a comment to the entry above it, so
    here it outlives that entry, and new entries go before it.
    """
    before: list[list[str]] = [[] for _ in range(len(plain) + 1)]
    own, touched = [[line] for line in plain] + [[]], set[int]()
    for kind, first, end, start, stop in SequenceMatcher(None, plain, edited).get_opcodes():
        if kind != "equal":
            for row in range(first, end):
                own[row] = own[row] if _is_remark(plain[row]) else []
            touched.update(row for row in range(first, end) if not own[row])
            while kind == "insert" and first and _is_remark(plain[first - 1]):
                first -= 1
            before[first] += [line for line in edited[start:stop] if not _is_remark(line)]
    for _, first, end, start, stop in SequenceMatcher(None, plain, typed).get_opcodes():
        if end - first == stop - start:
            for row in set(range(first, end)) - touched:
                own[row] = [typed[start + row - first]]
        elif touched.isdisjoint(range(first, end)) and not any(before[first + 1 : end]):
            own[first:end] = [[] for _ in range(first, end)]
            before[first] = before[first] + typed[start:stop]
    return [line for pair in zip(before, own) for lines in pair for line in lines]


def _is_remark(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("#")
