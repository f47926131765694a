"""The disk cache of compiled code and property tables.

An entry is one file, named by a hash of all that it depends on, written whole or not at all,
and checked on reading. So processes may race, and a damaged or read-only cache only costs time.
"""

import hashlib
import logging
import os
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

_log = logging.getLogger("tubesim")
_CHECKSUM_BYTES = 32


def folder() -> Path:
    return Path(os.environ.get("TUBESIM_CACHE") or platformdirs.user_cache_dir("tubesim"))


def digest(*parts: object) -> str:
    """A short name for the `repr` of the parts."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def read(name: str) -> bytes | None:
    """The entry's content, or None if it is absent or damaged."""
    try:
        stored = (folder() / name).read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == stored[:_CHECKSUM_BYTES] else None


def write(name: str, content: bytes) -> None:
    path, draft = folder() / name, None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as draft:
            draft.write(hashlib.sha256(content).digest() + content)
        os.replace(draft.name, path)
    except OSError as error:
        announce(f"Cannot write to {folder()} ({error.strerror}); set TUBESIM_CACHE to keep work.")
        if draft:
            with suppress(OSError):
                os.unlink(draft.name)


_announced: set[str] = set()


def announce(message: str) -> None:
    """Say once what the user is waiting for. Unless logging is set up, it goes to stderr."""
    if message not in _announced:
        _announced.add(message)
        _log.warning(message)
