"""Reading a case that comes from the page, which may name no file and no plug-in of its own.

Every key that takes a file gets its path from `Reading.path`, so one refusal there covers them all.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli_w

from tubesim.case import Case
from tubesim.case.files.reading import read
from tubesim.case.files.toml_file import read_toml
from tubesim.case.keys.kinds import Reading
from tubesim.case.ties.outline import as_written
from tubesim.quantities.errors import InputError


@dataclass
class _RecordingPaths(Reading):
    paths: set[str] = field(default_factory=set)

    def path(self, typed: str | os.PathLike[str]) -> str:
        self.paths.add(path := super().path(typed))
        return path


@dataclass
class _RefusingPaths(Reading):
    allowed_paths: frozenset[str] = frozenset()

    def path(self, typed: str | os.PathLike[str]) -> str:
        if typed not in self.allowed_paths:  # as text: the disk is not even asked if it exists
            raise InputError(
                "The page reads no file and loads no plug-in. Name it in a case file, and start "
                "with: tubesim explore case.toml"
            )
        return os.fspath(typed)


class PageReader:
    """Reads the page's cases. They keep the files of the cases that the command itself loaded."""

    def __init__(self, trusted: Iterable[Case]) -> None:
        self._plugins: tuple[str, ...] = ()
        recording = _RecordingPaths()
        for case in trusted:
            recording.allowed_plugins = self._plugins = (*self._plugins, *case.models.plugins)
            read(Case, as_written(case, with_units=False), recording)
        self._paths = frozenset(recording.paths)

    def read(self, entries: Mapping[str, Any]) -> Case:
        """The case with each value read, but not yet checked as a whole."""
        reading = _RefusingPaths(
            allowed_plugins=self._plugins, checked=False, allowed_paths=self._paths
        )
        return read(Case, entries, reading)


@contextmanager
def as_file(content: bytes) -> Iterator[Path]:
    """What the page sent, in a temporary file for the readers of files."""
    with tempfile.TemporaryDirectory(prefix="tubesim-") as folder:
        (file := Path(folder, "sent.txt")).write_bytes(content)
        yield file


def case_text(content: bytes) -> str:
    """A case file's text, to edit. One that is not in UTF-8 is read and written out again."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content:
            return content.decode("utf-8-sig")
    with as_file(content) as file:
        return tomli_w.dumps(read_toml(file))
