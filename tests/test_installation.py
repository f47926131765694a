"""The wheel, used from outside the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tubesim.numerics import cache

ROOT = Path(__file__).parents[1]


@pytest.mark.exhaustive
def test_the_wheel_holds_all_that_the_commands_need(tmp_path):
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", site, ROOT]
    subprocess.run([sys.executable, *install], check=True)
    # Not even root can write below a file.
    nowhere = os.path.join(os.devnull, "home")
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    environment |= {"HOME": nowhere, "TUBESIM_CACHE": str(cache.folder())}

    def run(*arguments):
        line = [sys.executable, *arguments]
        done = subprocess.run(line, cwd=work, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    installed = sorted(site.rglob("*"))
    assert run("-c", "import tubesim; print(tubesim.__file__)").startswith(str(site))
    (work / "case.toml").write_text(run("-m", "tubesim", "example", "microtube"))
    run("-m", "tubesim", "run", "case.toml", "--out", "results")
    run(
        "-m",
        "tubesim",
        "sweep",
        "case.toml",
        "--vary",
        "channel.length=1:2dm:3",
        "--out",
        "runs.csv",
    )
    run("-m", "tubesim", "report", "case.toml", "--out", "run.html")
    assert {path.name for path in work.iterdir()} == {
        "case.toml",
        "results",
        "runs.csv",
        "run.html",
    }
    assert sorted(site.rglob("*")) == installed
