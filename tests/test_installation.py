"""The wheel, used from outside the checkout."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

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
    run(
        "-c",
        "from tubesim.views.web.live import page; "
        "page.page_html({}, '', ''), page.asset('form.js')",
    )
    run("-m", "tubesim", "report", "case.toml", "--out", "run.html")
    assert {path.name for path in work.iterdir()} == {
        "case.toml",
        "results",
        "runs.csv",
        "run.html",
    }
    assert sorted(site.rglob("*")) == installed


@pytest.mark.survey
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_environment_runs_every_example_and_names_the_extras_it_lacks(source, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    where = {"cwd": tmp_path, "env": environment, "text": True, "encoding": "utf-8"}

    def run(program, *arguments, status=0):
        done = subprocess.run([scripts / program, *arguments], capture_output=True, **where)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    if source == "wheel":
        run("pip", "wheel", "--no-deps", ROOT)
    wanted = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    run("pip", "install", "--no-compile", wanted)

    listed = re.findall(r"^(\S+)  ", run("tubesim", "example"), re.MULTILINE)
    cases = [name for name in listed if "." not in name]
    assert cases == sorted(path.stem for path in (ROOT / "examples").glob("*.toml"))
    for name in listed:
        file = tmp_path / (f"{name}.toml" if name in cases else name)
        file.write_text(run("tubesim", "example", name), encoding="utf-8")
    for name in cases:
        if name == "falling_branch":  # a tube starves, so its run ends early
            assert (
                json.loads(run("tubesim", "stability", f"{name}.toml", "--json"))["status"] == "ok"
            )
            continue
        assert json.loads(run("tubesim", "run", f"{name}.toml", "--json"))["status"] == "ok", name

    (tmp_path / "log.tdms").write_bytes(b"TDSm" + bytes(60))
    vary = ["--vary", "channel.length=1:2dm:3"]
    for packages, line in {
        "flask waitress": ["explore", "--no-browser"],
        "npTDMS": ["reduce", "rig.toml", "log.tdms"],
        '"dask[distributed]"': ["sweep", "microtube.toml", *vary, "--scheduler", "absent.json"],
    }.items():
        assert f"pip install {packages}" in run("tubesim", *line, status=2)

    run("pip", "install", "--no-compile", "flask", "waitress")
    line = [scripts / "tubesim", "explore", "--no-browser", "--port", "0"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, **where) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            kind = {"Content-Type": "application/json"}
            request = Request(f"{address}change", b'{"start": "microtube"}', kind)
            with build_opener(ProxyHandler({})).open(request) as response:
                assert "Dryout starts" in json.load(response)["findings"]
        finally:
            server.terminate()
