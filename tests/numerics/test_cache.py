import os
import tempfile
import time

import numba
import pytest

from tubesim.numerics import cache, compiler
from tubesim.numerics.dependencies import dependencies_of


@pytest.fixture
def read_only_home(monkeypatch, tmp_path):
    monkeypatch.delenv("TUBESIM_CACHE", raising=False)
    monkeypatch.setattr(cache.platformdirs, "user_cache_dir", lambda _: f"{os.devnull}/cache")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"tubesim-{os.getuid()}"


def test_a_damaged_entry_reads_as_absent(monkeypatch, tmp_path):
    monkeypatch.setenv("TUBESIM_CACHE", str(tmp_path))
    cache.write("code/entry", b"content")
    assert cache.read("code/entry") == b"content"
    entry = tmp_path / "code/entry"
    entry.write_bytes(entry.read_bytes()[:-1] + b"?")
    assert cache.read("code/entry") is None


def test_a_read_only_home_keeps_work_in_a_private_temporary_folder(read_only_home):
    cache.write("entry", b"content")
    assert cache.read("entry") == b"content"
    read_only_home.chmod(0o777)
    assert cache.read("entry") is None


def test_only_entries_that_are_long_unused_are_removed(monkeypatch, tmp_path):
    monkeypatch.setenv("TUBESIM_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_used_places", set())
    unused, used, recent = (f"code/{cache.digest(number)}" for number in range(3))
    for name in (unused, used, recent):
        cache.write(name, b"content")
    own_files = ["notes.txt", f"{cache.digest(3)}.csv"]
    for name in (*own_files, f"{unused}x.part"):
        (tmp_path / name).write_text("not an entry")
    for path in tmp_path.rglob("*"):
        days = cache.UNUSED_DAYS + (-1 if path == tmp_path / recent else 1)
        os.utime(path, (time.time() - days * 86_400,) * 2)
    cache.read(used)
    cache.remove_unused()
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert left == {used, recent, *own_files}


def test_the_key_follows_a_callee_and_the_constants_that_it_reads():
    def key(factor, body):
        names = {"FACTOR": factor}
        exec(f"def callee(x): return {body}\ndef entry(x): return callee(x)", names)
        return dependencies_of(names["entry"])[1]

    assert key(2, "FACTOR * x") == key(2, "FACTOR * x")
    assert len({key(2, "FACTOR * x"), key(3, "FACTOR * x"), key(2, "FACTOR + x")}) == 3


@pytest.mark.parametrize(
    ("setting", "value"), [("OPT", 0), ("BOUNDSCHECK", 1), ("DEBUGINFO_DEFAULT", 1)]
)
def test_code_from_a_debug_build_has_another_key(monkeypatch, setting, value):
    usual = compiler._toolchain()
    assert hasattr(numba.config, setting)
    monkeypatch.setattr(numba.config, setting, value)
    assert compiler._toolchain.__wrapped__() != usual
