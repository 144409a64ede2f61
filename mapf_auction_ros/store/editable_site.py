"""A site file that the editor saves, and its earlier versions in a folder beside it."""

import contextlib
import hashlib
import os
import stat
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mapf_auction_ros.disk import replace_file
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.maps.files.site_changes import Change, edited_site, edits_of
from mapf_auction_ros.maps.files.site_file import parse_site
from mapf_auction_ros.maps.files.site_rewriting import rewritten
from mapf_auction_ros.maps.files.text import decode, read_bytes
from mapf_auction_ros.maps.site.entries import site_entries
from mapf_auction_ros.maps.site.site import Site

VERSIONS_KEPT = 100


class EditableSite:
    """Each call reads the file afresh, and raises InputError. An empty `version` is the file's."""

    def __init__(self, file: str) -> None:
        if not file:
            reason = "the planner has no site_file: give it a file with the line `version: 1`"
            raise InputError(reason, Code.NO_SITE_FILE)
        self.path = Path(os.path.realpath(os.path.expanduser(file)))  # a link stays a link
        self._folder = self.path.with_name(f"{self.path.name}.versions")

    def describe(self, version: str = "") -> dict[str, Any]:
        """A file with a fault is described too, so that an earlier version can be restored."""
        present, site, fault = self._bytes_of(""), None, None
        try:
            site = site_entries(self._read(version, present)[1])
        except InputError as error:
            if version:
                raise
            fault = str(error)
        versions = [{"name": f.stem, "saved": f.stat().st_mtime} for f in self._versions()[::-1]]
        facts = {"file": str(self.path), "revision": _revision(present), "versions": versions}
        return facts | {"site": site, "fault": fault}

    def preview(self, revision: str, version: str, changes: Sequence[Change]) -> Site:
        _, site = self._read(version, self._unchanged(revision))
        return edited_site(site, edits_of(site, changes)) if changes else site

    def save(self, revision: str, version: str, changes: Sequence[Change]) -> str:
        """Returns the new revision."""
        data, site = self._read(version, present := self._unchanged(revision))
        if edits := edits_of(site, changes):
            data = rewritten(data, edits, edited_site(site, edits))
        if data == present:
            return revision
        if not os.access(self.path, os.W_OK):
            raise InputError(f"{self.path} is read-only for the planner", Code.NOT_STORED)
        try:
            status = self.path.stat()
            self._keep(present, status)
            replace_file(
                self.path,
                data,
                mode=stat.S_IMODE(status.st_mode),
                last_check=lambda: self._unchanged(revision),
            )
            self.path.chmod(stat.S_IMODE(status.st_mode))  # whatever the planner's umask
            with contextlib.suppress(PermissionError):
                os.chown(self.path, status.st_uid, status.st_gid)
            for old in self._versions()[:-VERSIONS_KEPT]:
                old.unlink()
        except OSError as error:
            reason = f"{error.filename or self.path} cannot be written: {error.strerror}"
            raise InputError(reason, Code.NOT_STORED) from None
        return _revision(data)

    def _read(self, version: str, present: bytes) -> tuple[bytes, Site]:
        data = self._bytes_of(version) if version else present
        path = self._folder / f"{version}.yaml" if version else self.path
        return data, parse_site(decode(data, path), path)

    def _bytes_of(self, version: str) -> bytes:
        known = {file.stem: file for file in self._versions()} if version else {"": self.path}
        if version not in known:
            raise InputError(f"the site file has no earlier version {version!r}")
        try:
            return read_bytes(known[version])
        except InputError as error:
            raise InputError(str(error), Code.NO_SITE_FILE) from None

    def _unchanged(self, revision: str) -> bytes:
        if _revision(present := self._bytes_of("")) != revision:
            reason = f"{self.path} has been changed since you read it, so nothing was saved"
            raise InputError(reason, Code.SITE_CHANGED)
        return present

    def _versions(self) -> list[Path]:
        """Oldest first, by number, so that no wrong clock loses one."""
        files = (file for file in self._folder.glob("*.yaml") if file.stem.isdecimal())
        return sorted(files, key=lambda file: int(file.stem))

    def _keep(self, data: bytes, status: os.stat_result) -> None:
        number = max((int(file.stem) for file in self._versions()), default=0) + 1
        self._folder.mkdir(exist_ok=True)
        replace_file(
            file := self._folder / f"{number}.yaml", data, mode=stat.S_IMODE(status.st_mode)
        )
        os.utime(file, (time.time(), status.st_mtime))


def _revision(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
