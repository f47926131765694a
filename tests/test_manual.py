"""The README and the manual are run as printed, a page at a time, each in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.manual_numbers import QUOTED

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"# (\S+\.\w+)\n")
# These need the checkout. CI runs the make targets, and test_installation installs the package.
IN_THE_CHECKOUT = re.compile(r"(make|pip install|python validation/)")


def script_of(page):
    """One Python program, so that a page's Python blocks share their names."""
    lines = ["import pathlib, subprocess"]
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := FILE_NAME.match(text):
            lines.append(f"pathlib.Path({named[1]!r}).write_text({text!r}, encoding='utf-8')")
        elif language == "python":
            lines.append(text)
        elif language == "sh" and not IN_THE_CHECKOUT.match(text):
            lines.append(
                f"subprocess.run(['bash', '-euo', 'pipefail', '-c', {text!r}], check=True)"
            )
        elif language == "toml":
            lines.append(f"__import__('tomllib').loads({text!r})")
    return "\n".join(lines)


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_of_a_page_runs_and_gives_the_numbers_that_it_quotes(page, tmp_path):
    tools, work = tmp_path / "bin", tmp_path / "work"
    tools.mkdir(), work.mkdir()
    (tools / "tubesim").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m tubesim "$@"\n')
    (tools / "tubesim").chmod(0o755)
    (tools / "page.py").write_text(script_of(page), encoding="utf-8")
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
    line = [sys.executable, tools / "page.py"]
    done = subprocess.run(
        line, cwd=work, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr[-3000:]
    if page.name in QUOTED:
        text = " ".join(page.read_text(encoding="utf-8").split())
        assert [phrase for phrase in QUOTED[page.name](work) if phrase not in text] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_every_link_of_a_page_leads_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    pages = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [page for page in pages if f"]({page}) |" not in readme] == []


def test_every_warning_code_is_explained():
    sources = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "tubesim/run").rglob("*.py")
    )
    codes = re.findall(r'(?:Candidate\(|Failure\(|records\.\w+: \()\s*"(\w+)"', sources)
    manual = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    assert len(codes) > 15
    assert [code for code in codes if f"`{code}`" not in manual] == []
