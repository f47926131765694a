"""Processes that start together on one cache.

Compiling everything is slow, so only the empty cache pays for it, and only one process there needs
the solver. The other caches are copies of what that leaves, with entries of each kind damaged.
"""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tubesim import evaluate, sweep

pytestmark = pytest.mark.exhaustive

KEY, SPEC = "flow.mass_flux", "100:9000 kg/m2s:2000"

POINT = {"fluid": "R134a", "pressure": 8e5, "diameter": 1e-3, "mass_flux": 300, "quality": 0.4}
POINT |= {"kind": "boiling", "model": "kim_mudawar_2013", "heat_flux": 4e4}

# Root may write anywhere, unless it gives up CAP_DAC_OVERRIDE (1) with PR_CAPBSET_DROP (24).
AS_A_USER = """
import ctypes, os, sys
if os.geteuid() == 0 and sys.platform == "linux":
    ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)
os.execv(sys.argv[1], sys.argv[1:])
"""


@pytest.fixture(scope="module")
def start_together(tube, tube_command, examples, tmp_path_factory):
    expected = sweep(tube, {KEY: SPEC})

    def start(cache, count, launcher=()):
        folder = tmp_path_factory.mktemp("runs")
        env = os.environ | {"PYTHONPATH": str(examples.parent), "TUBESIM_CACHE": str(cache)}
        command = [*launcher, *tube_command, f"--vary={KEY}={SPEC}"]
        outs = [folder / f"{number}.parquet" for number in range(count)]
        options = {"env": env, "stderr": subprocess.PIPE, "text": True}
        processes = [subprocess.Popen([*command, f"--out={out}"], **options) for out in outs]
        printed = [process.communicate()[1] for process in processes]
        assert [process.returncode for process in processes] == [0] * count, printed
        for out in outs:
            pd.testing.assert_frame_equal(pd.read_parquet(out), expected, rtol=1e-9)
        return "".join(printed)

    return start


@pytest.fixture(scope="module")
def filled(start_together, examples, tmp_path_factory):
    cache = tmp_path_factory.mktemp("empty") / "cache"
    env = os.environ | {"PYTHONPATH": str(examples.parent), "TUBESIM_CACHE": str(cache)}
    # It races the sweep for the list of fluids, the tables, their look-up and a model.
    rival = [sys.executable, "-c", f"import tubesim; print(tubesim.evaluate(**{POINT}))"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(rival, env=env, **pipes) as process:
        printed = start_together(cache, 1)
        answer, remarks = process.communicate()
    assert float(answer) == pytest.approx(evaluate(**POINT), rel=1e-9)
    return cache, printed + remarks


def spoil(entries):
    """Cut each short, empty it or give it a wrong byte, and return what they then hold."""
    for number, entry in enumerate(entries):
        content = bytearray(entry.read_bytes())
        content[len(content) // 2] ^= 1
        entry.write_bytes([content, content[:100], b""][number % 3])
    return {entry: entry.read_bytes() for entry in entries}


def smallest_code(cache):
    return sorted((cache / "code").iterdir(), key=lambda entry: entry.stat().st_size)


@pytest.fixture
def cache(filled, tmp_path):
    return shutil.copytree(filled[0], tmp_path / "cache")


def test_an_empty_cache_is_filled_for_those_that_come_later(filled, start_together):
    cache, printed = filled
    assert "Building" in printed
    assert not list(cache.rglob("*.part"))
    assert "once" not in start_together(cache, 1)


def test_a_corrupt_cache_is_mended(cache, start_together):
    damaged = spoil([*smallest_code(cache)[:2], *cache.glob("fluids/*"), *cache.glob("*.json")])
    start_together(cache, 2)
    assert all(entry.read_bytes() != content for entry, content in damaged.items())


def test_a_read_only_cache_costs_only_time(cache, start_together):
    damaged = spoil(smallest_code(cache)[:1])
    launcher, paths = [sys.executable, "-c", AS_A_USER], [cache, *cache.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    try:
        probe = [*launcher, sys.executable, "-c", f"open({str(cache / 'probe')!r}, 'w')"]
        if not subprocess.run(probe, capture_output=True).returncode:
            pytest.skip("this user cannot be kept from writing")
        assert "Cannot write to" in start_together(cache, 2, launcher)
    finally:
        for path in paths:
            path.chmod(0o755)
    assert all(entry.read_bytes() == content for entry, content in damaged.items())
