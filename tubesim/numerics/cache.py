"""The disk cache of compiled code and property tables.

An entry is one file, named by a hash of all that it depends on, written whole or not at all,
and checked on reading. So processes may race, and a damaged or read-only cache only costs time.
"""

import hashlib
import logging
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

_log = logging.getLogger("tubesim")
_CHECKSUM_BYTES = 32
_announced: set[str] = set()


def folder() -> Path:
    return Path(os.environ.get("TUBESIM_CACHE") or platformdirs.user_cache_dir("tubesim"))


def digest(*parts: object) -> str:
    """A short name for the `repr` of the parts."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def read(name: str) -> bytes | None:
    """The entry's content, or None if it is absent or damaged."""
    for place in _places(create=False):
        with suppress(OSError):
            stored = (place / name).read_bytes()
            content = stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == stored[:_CHECKSUM_BYTES]:
                return content
    return None


def write(name: str, content: bytes) -> None:
    for place in _places(create=True):
        try:
            _write_whole(place / name, hashlib.sha256(content).digest() + content)
            return
        except OSError as error:
            reason = error.strerror
    announce(f"Cannot write to {folder()} ({reason}); set TUBESIM_CACHE to keep work.")


def announce(message: str) -> None:
    """Say once what the user is waiting for. Unless logging is set up, it goes to stderr."""
    if message not in _announced:
        _announced.add(message)
        _log.warning(message)


def _places(create: bool) -> Iterator[Path]:
    """The cache folder, then for a read-only home a temporary one.

    Entries are code, so that one is used only if nobody else can write to it.
    """
    yield folder()
    if os.environ.get("TUBESIM_CACHE") or not hasattr(os, "getuid"):
        return
    with suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"tubesim-{os.getuid()}")
        if create:
            spare.mkdir(0o700, exist_ok=True)
        found = spare.lstat()
        if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
            yield spare


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with open(handle, "wb") as file:
            file.write(content)
        os.replace(draft, path)
    except OSError:
        os.unlink(draft)
        raise
