"""The finished rows of an unfinished sweep, kept beside its output.

It is an SQLite file, for its transactions and its lock: a kill at any moment leaves whole tasks,
and two processes cannot work on one sweep.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.studies.sweep.identity import Identity, difference

FORMAT = 1
_OURS = int.from_bytes(b"tube")


def journal_path(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


class Journal:
    def __init__(self, base: sqlite3.Connection, path: Path) -> None:
        self._base, self.path = base, path

    def add(self, start: int, runs: pa.Table, profiles: pa.Table | None) -> None:
        blobs = _packed(runs), b"" if profiles is None else _packed(profiles)
        row = (start, start + len(runs), zlib.crc32(blobs[1], zlib.crc32(blobs[0])), *blobs)
        self._base.execute("INSERT OR REPLACE INTO part VALUES (?, ?, ?, ?, ?)", row)

    def missing(self, count: int) -> list[tuple[int, int]]:
        """The stretches of runs that it does not hold."""
        stretches, reached = [], 0
        held = self._base.execute("SELECT start, stop FROM part ORDER BY start").fetchall()
        for start, stop in [*held, (count, count)]:
            if start > reached:
                stretches.append((reached, start))
            reached = stop
        return stretches

    def drop_damaged(self) -> None:
        """So that a part which the disk has spoilt is run again."""
        parts = self._base.execute("SELECT start, checksum, runs, profiles FROM part")
        spoilt = [(at,) for at, due, a, b in parts if zlib.crc32(b, zlib.crc32(a)) != due]
        self._base.executemany("DELETE FROM part WHERE start = ?", spoilt)

    def tables(self, kind: str) -> Iterator[pa.Table]:
        """The "runs" or the "profiles" of each part, in order."""
        for (blob,) in self._base.execute(f"SELECT {kind} FROM part ORDER BY start"):
            if blob:
                yield pa.ipc.open_stream(blob).read_all()

    def fact(self, name: str) -> object:
        found = self._base.execute("SELECT value FROM fact WHERE name = ?", (name,)).fetchone()
        return found and json.loads(found[0])

    def note(self, name: str, value: object) -> None:
        self._base.execute("INSERT OR REPLACE INTO fact VALUES (?, ?)", (name, json.dumps(value)))

    def _prepare(self, identity: Identity, restart: bool) -> None:
        run = self._base.execute
        run("PRAGMA page_size = 65536")
        run("PRAGMA locking_mode = EXCLUSIVE")
        run("PRAGMA synchronous = NORMAL")
        run("PRAGMA secure_delete = OFF")
        run("BEGIN EXCLUSIVE")
        owner, format = (
            run(f"PRAGMA {p}").fetchone()[0] for p in ("application_id", "user_version")
        )
        if owner != _OURS and run("SELECT 1 FROM sqlite_master").fetchone():
            raise InputError(f"{self.path} is in the way, and is not tubesim's. Move it.")
        if owner == _OURS and not restart:
            if format > FORMAT:
                raise InputError(
                    f"{self.path} has format {format}, and this tubesim reads format {FORMAT}. "
                    f"Upgrade tubesim, or discard it with {argument('restart', True)}."
                )
            before = self.fact("identity")
            assert isinstance(before, dict)
            changed = difference(before, identity)
            if changed and run("SELECT 1 FROM part").fetchone():
                raise InputError(
                    f"{self.path} holds a sweep that cannot be resumed: {changed}. Undo that, "
                    f"write to another file, or discard its rows with {argument('restart', True)}."
                )
        if restart:
            run("DROP TABLE IF EXISTS part")
        run(f"PRAGMA application_id = {_OURS}")
        run(f"PRAGMA user_version = {FORMAT}")
        run("CREATE TABLE IF NOT EXISTS fact (name PRIMARY KEY, value)")
        run(
            "CREATE TABLE IF NOT EXISTS part "
            "(start INTEGER PRIMARY KEY, stop, checksum, runs, profiles)"
        )
        self.note("identity", identity)
        run("COMMIT")
        # With a write-ahead log a task is safe from a kill at once, without a wait for the disk.
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA wal_autocheckpoint = 256")


@contextmanager
def open_journal(out: Path, identity: Identity, restart: bool) -> Iterator[Journal]:
    """A new journal, or the one that the same sweep left. It stays only to keep unwritten rows."""
    path = journal_path(out)
    try:
        with closing(sqlite3.connect(path, timeout=0.5, isolation_level=None)) as base:
            journal = Journal(base, path)
            journal._prepare(identity, restart)
            try:
                yield journal
            except Exception:
                if not base.execute("SELECT 1 FROM part").fetchone():
                    base.close()
                    path.unlink(missing_ok=True)
                raise
    except sqlite3.Error as error:
        raise InputError(_explained(path, error)) from None
    path.unlink(missing_ok=True)


def _explained(path: Path, error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return f"Another sweep is writing {path}. Wait for it, or write to another file."
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return f"{path} is damaged, or is not a stopped sweep. Remove it to start again."
    return f"Cannot write {path}: {error}. Once that is put right, the same sweep will resume."


def _packed(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return sink.getvalue()
