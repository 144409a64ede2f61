"""A site file that is read again when it has been saved."""

import os
from pathlib import Path

from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.site.site import NO_SITE, Site


class WatchedSite:
    def __init__(self, file: str) -> None:
        """An empty name is no site. Raises InputError."""
        self._read = self._seen = _version_of(file)
        self.site = _load(file)

    def look(self, file: str) -> bool:
        """Whether it was read anew. A change counts once it has stood for one call, so that no
        half-saved file does. A bad one raises InputError, once, and leaves the last good one.
        """
        seen, self._seen = self._seen, _version_of(file)
        if self._seen != seen or seen == self._read:
            return False
        self._read = seen
        self.site = _load(file)
        return True


def _load(file: str) -> Site:
    return load_site(Path(file).expanduser()) if file else NO_SITE


def _version_of(file: str) -> tuple[object, ...]:
    try:
        status = os.stat(os.path.expanduser(file))
    except (OSError, ValueError):
        return (file,)
    return file, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
