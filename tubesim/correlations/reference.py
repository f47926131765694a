"""The manual's catalogue, made from the registry.

`python -m tubesim.correlations.reference docs/catalogue.md` renews the generated part of the page.
"""

import re
import sys
from itertools import groupby
from pathlib import Path

from tubesim.correlations.catalogue import find_kind
from tubesim.correlations.listing import ModelInfo, marks, models, ranges_text, recommended_rows
from tubesim.quantities.glossary import quantity

MARK = (
    "<!-- The rest is generated: python -m tubesim.correlations.reference docs/catalogue.md -->\n"
)


def renewed(page: str) -> str:
    built_in = (info for info in models() if info.built_in)
    sections = [_section(kind, list(infos)) for kind, infos in groupby(built_in, lambda i: i.kind)]
    return page.partition(MARK)[0] + MARK + _ingredients() + "".join(sections)


def _ingredients() -> str:
    lines = [
        "\n## What `recommended` is made of\n",
        "[Choosing a model](choosing.md#the-recommended-models) says how they are joined.\n",
        "| Kind | Where | Model | Why |",
        "|---|---|---|---|",
    ]
    lines += [
        f"| {k} | {where} | `{model}` | {why} |" for k, where, model, why in recommended_rows()
    ]
    return "\n".join(lines) + "\n"


def _section(kind: str, infos: list[ModelInfo]) -> str:
    gives = quantity(find_kind(kind).returns)
    unit = f", in {gives.unit}" if gives.unit.strip("-") else ""
    lines = [f"\n## {kind}\n", f"{gives.label}{unit}.\n"]
    lines += ["| Model | What it is | Fitted to | Grade | Error |", "|---|---|---|---|---|"]
    lines += map(_row, infos)
    if corrected := [f"- `{i.id}`: {_escaped(i.misprints)}" for i in infos if i.misprints]:
        lines += ["\nMisprints in circulation, corrected here:\n", *corrected]
    return "\n".join(lines) + "\n"


def _row(info: ModelInfo) -> str:
    fitted = [info.fluids, ranges_text(info) if info.ranges else ""]
    cells = (
        " ".join([f"`{info.id}`", *(f"**{mark}**" for mark in marks(info))]),
        f"{_escaped(info.description)}<br>{_escaped(info.source)}",
        "<br>".join(_escaped(text) for text in fitted if text),
        info.grade,
        f"{100 * info.scatter:.3g} %" if info.scatter else "",
    )
    return f"| {' | '.join(map(str, cells))} |"


def _escaped(text: str) -> str:
    return re.sub(r"([|*<])", r"\\\1", text)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text("utf-8")), "utf-8")
