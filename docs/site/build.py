"""Build the manual as a site that works offline: python docs/site/build.py [--keep-gallery]

The README is its front page, and the README's list of pages is its navigation. The gallery comes
from the examples, and the reference from the docstrings. Any warning of Sphinx, such as a broken
link or a page that nothing lists, fails the build.
"""

import argparse
import inspect
import re
import shutil
from pathlib import Path

from gallery import write_gallery
from sphinx.cmd.build import build_main

import tubesim

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SOURCE = ROOT / "build" / "manual"
SITE = ROOT / "out" / "manual"
# In the navigation, each generated page follows a written one.
FOLLOWED_BY = {"docs/first-run": "gallery/index", "docs/python": "interface/index"}


def toctree(pages: list[str], option: str) -> str:
    return "\n".join(["", "```{toctree}", option, "", *pages, "```", ""])


def navigation(readme: str) -> str:
    """A toctree for each group of pages under the README's heading "Manual"."""
    trees = []
    for group in readme.partition("\n## Manual\n")[2].split("\n### "):
        pages = []
        for title, page in re.findall(r"^\| \[(.+?)\]\((\S+)\.md\)", group, re.MULTILINE):
            pages.append(f"{title} <{page}>")
            if page in FOLLOWED_BY:
                pages.append(FOLLOWED_BY[page])
        if pages:
            caption = group.partition("\n")[0] or "Manual"
            trees.append(toctree(pages, f":hidden:\n:caption: {caption}"))
    return "".join(trees)


def copy_written_pages() -> None:
    shutil.copytree(ROOT / "docs", SOURCE / "docs", ignore=shutil.ignore_patterns("site"))
    for name in "CHANGELOG.md", "CONTRIBUTING.md":
        shutil.copy(ROOT / name, SOURCE)
    readme = (ROOT / "README.md").read_text("utf-8")
    (SOURCE / "index.md").write_text(readme + navigation(readme), "utf-8")


def write_interface(folder: Path) -> None:
    """A page for each public name, and their index."""
    folder.mkdir()
    public = {name: getattr(tubesim, name) for name in tubesim.__all__ if name != "__version__"}
    classes = sorted(name for name, thing in public.items() if inspect.isclass(thing))
    functions = sorted(public.keys() - set(classes))
    index = ["# Functions and classes\n"]
    for kind, heading, names in ("function", "Functions", functions), ("class", "Classes", classes):
        # Some file systems would take stability and Stability for one name.
        pages = [f"{kind}-{name}" for name in names]
        index += [f"## {heading}\n", "| Name | Is |", "|---|---|"]
        for name, page in zip(names, pages, strict=True):
            text = f"{name}\n{'=' * len(name)}\n\n.. auto{kind}:: tubesim.{name}\n"
            (folder / f"{page}.rst").write_text(text, "utf-8")
            summary = inspect.getdoc(public[name]).partition("\n\n")[0].replace("\n", " ")
            index.append(f"| [`{name}`]({page}.rst) | {summary} |")
        index.append(toctree(pages, ":hidden:"))
    (folder / "index.md").write_text("\n".join(index), "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep-gallery", action="store_true", help="do not run the examples again")
    keep_gallery = parser.parse_args().keep_gallery and (SOURCE / "gallery/index.md").exists()
    for stale in SITE, SOURCE / "docs", SOURCE / "interface":
        shutil.rmtree(stale, ignore_errors=True)
    copy_written_pages()
    write_interface(SOURCE / "interface")
    if not keep_gallery:
        write_gallery(ROOT / "examples", SOURCE / "gallery")
    options = ["--fail-on-warning", "--quiet", "--fresh-env", "--conf-dir", str(HERE)]
    status = build_main([*options, "-d", str(SOURCE / ".doctrees"), str(SOURCE), str(SITE)])
    if status == 0:
        print(f"Open {SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
