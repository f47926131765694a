"""The commands past each limit, on a full disk and in a read-only folder.

The operating system enforces each condition, so the commands run in another process.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.exhaustive,
    pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's resource limits"),
]

ROOT = Path(__file__).parents[2]
TUBE = (ROOT / "examples" / "microtube.toml").read_text("utf-8")

RUNNER = """
import contextlib, io, json, resource, shlex, sys
from tubesim.cli import main

limits, lines = json.load(sys.stdin)
for name, size in limits.items():
    resource.setrlimit(getattr(resource, name), (size, size))
endings = {}
for name, line in lines.items():
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(shlex.split(line))
        except SystemExit as ended:
            endings[name] = ended.code, err.getvalue()
print(json.dumps(endings))
"""


def endings_of(lines, folder, launcher=(), **limits):
    """The exit status and the standard error of each named command line."""
    done = subprocess.run(
        [*launcher, sys.executable, "-B", "-c", RUNNER],
        input=json.dumps([limits, lines]),
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return json.loads(done.stdout)


GRID = "--vary flow.mass_flux=100:500kg/m2s:{0} --vary channel.length=0.1:0.3m:{0}"
PAST_A_LIMIT = {
    "run large.toml": "1 MB",
    "run huge.toml": "1 MB",
    "run /dev/zero": "1 MB",
    "run tube.toml --set fluid=large.csv": "1 MB",
    "fluids huge.csv": "1 MB",
    "run tube.toml --set models.boiling=huge.json": "1 MB",
    "run segments.toml": "1,000",
    "run tube.toml --set solver.cells=1000001": "1,000,000",
    "run tube.toml --set solver.cells=1e12": "1,000,000",
    "run cells.toml": "1,000,000",
    "sweep tube.toml --table table.csv": "500 MB",
    "sweep tube.toml --table huge.csv": "500 MB",
    "sweep tube.toml --table /dev/zero": "500 MB",
    "assess table.csv": "500 MB",
    "assess packed.xlsx": "500 MB",
    "fluids packed.xlsx": "MB",
    f"sweep tube.toml {GRID.format(3163)}": "10,000,000",
    f"sweep tube.toml {GRID.format(1000000)}": "10,000,000",
    "sweep tube.toml --vary flow.mass_flux=100:500kg/m2s:10000000000": "10,000,000",
    "run tube.toml --set channel.diameter=0.99um": "1 µm",
    "run tube.toml --set wall= --set channel.diameter=501mm": "0.5 m",
    "point friction --fluid R134a --pressure 8bar --diameter 0.99um": "1 µm",
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    sparse = {"large.toml": 10**6 + 1, "large.csv": 10**6 + 1, "table.csv": 500 * 10**6 + 1}
    for name, size in (sparse | {f"huge.{end}": 10**10 for end in ("toml", "csv", "json")}).items():
        (folder / name).touch()
        os.truncate(folder / name, size)
    unheated = TUBE.partition("[heating]")[0]
    (folder / "tube.toml").write_text(TUBE, "utf-8")
    (folder / "segments.toml").write_text(unheated + "[[segment]]\n" * 1001, "utf-8")
    cells = "[solver]\ncells = 500001\n" + "[[segment]]\n" * 2
    (folder / "cells.toml").write_text(unheated + cells, "utf-8")
    with (
        zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as book,
        book.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(501):
            part.write(b" " * 10**6)
    yield endings_of({line: line for line in PAST_A_LIMIT}, folder, RLIMIT_AS=2 * 10**9)
    shutil.rmtree(folder)


@pytest.mark.parametrize(("line", "limit"), PAST_A_LIMIT.items())
def test_input_past_a_limit_is_refused_by_name_within_2_gb(refusals, line, limit):
    status, errors = refusals[line]
    assert status == 2, errors
    assert limit in errors.splitlines()[-1]


WRITERS = {
    "run": "run tube.toml --out out/run",
    **{
        f"sweep to {end}": f"sweep tube.toml --vary channel.length=0.1:0.2m:3 --out out/runs.{end}"
        for end in ("csv", "parquet", "xlsx")
    },
    "report": "report tube.toml --compare none --out out/run.html",
    "size": "size tube.toml --vary flow.mass_flux=200:900kg/m2s --target outlet_quality=0.5 "
    "--out out/sized.toml",
}
AGAIN = {name: f"{line} --set heating.heat_flux=30e3" for name, line in WRITERS.items()}


def contents(folder):
    """Every file but those that a sweep would resume from."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".partial")
    return {path: path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    (folder / "tube.toml").write_text(TUBE, "utf-8")
    assert {status for status, _ in endings_of(WRITERS, folder).values()} == {0}
    return folder


@pytest.fixture
def earlier(written, tmp_path):
    """A folder that holds the output of each command."""
    return shutil.copytree(written, tmp_path / "work")


def assert_refused(endings, cause):
    for name, (status, errors) in endings.items():
        assert status == 2, (name, errors)
        assert "Cannot write out/" in errors.splitlines()[-1], (name, errors)
        # A sweep's unfinished rows are in a database, which has its own words for the cause.
        assert name.startswith("sweep") or cause in errors.splitlines()[-1], (name, errors)


def test_a_full_disk_is_named_and_leaves_the_earlier_results(earlier):
    before = contents(earlier)
    assert_refused(endings_of(AGAIN, earlier, RLIMIT_FSIZE=100), "File too large")
    assert contents(earlier) == before


def test_a_run_that_fills_the_disk_with_its_last_file_replaces_none(earlier):
    before = contents(earlier)
    sizes = sorted(path.stat().st_size for path in (earlier / "out" / "run").iterdir())
    room = (sizes[-2] + sizes[-1]) // 2
    assert_refused(endings_of({"run": AGAIN["run"]}, earlier, RLIMIT_FSIZE=room), "too large")
    assert contents(earlier) == before


def test_a_read_only_folder_is_named_and_keeps_the_earlier_results(earlier):
    # Permissions bind root only once it gives up its right to override them.
    launcher = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    before, folders = contents(earlier), [earlier / "out", earlier / "out" / "run"]
    for folder in folders:
        folder.chmod(0o555)
    try:
        assert_refused(endings_of(AGAIN, earlier, launcher), "Permission denied")
    finally:
        for folder in folders:
            folder.chmod(0o755)
    assert contents(earlier) == before
