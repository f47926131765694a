"""The schema, for editors and for the manual.

`python -m tubesim.case.reference docs/case-file.md` renews the generated part of that page.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tubesim.case.keys.kinds import as_typed, listed
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of, schema_of
from tubesim.case.schema.materials import CONDUCTIVITIES, HEAT_CAPACITIES
from tubesim.case.schema.network import Branch, Segment
from tubesim.case.schema.top_level import TopLevel

MARK = "<!-- The rest is generated: python -m tubesim.case.reference docs/case-file.md -->\n"


def json_schema() -> dict[str, Any]:
    """A JSON Schema of the case file: its keys, types and bounds, but no rules between keys."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "tubesim case",
        **schema_of(TopLevel),
        "required": ["fluid", "flow"],
        "definitions": {"segment": schema_of(Segment), "branch": schema_of(Branch)},
    }


def renewed(page: str) -> str:
    """The manual's page, with everything after its mark written from the schema."""
    materials = [
        f"| `{name}` | {value:g} | {HEAT_CAPACITIES[name] / 1e6:.2f} |"
        for name, value in CONDUCTIVITIES.items()
    ]
    lines = [
        "",
        "## Top level",
        "",
        *_tables(TopLevel, "", set()),
        "## Materials",
        "",
        "Handbook values near 300 K; give `conductivity` where they do not serve. Usual spellings",
        "such as `316L`, `Cu` and `aluminum` are understood, and `stainless steel` is `SS304`.",
        "",
        "| Material | Conductivity, W/(m·K) | Heat capacity, MJ/(m³·K) |",
        "|---|---|---|",
        *materials,
    ]
    return page.partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def _tables(table: type[Table], prefix: str, described: set[type[Table]]) -> Iterator[str]:
    keys = keys_of(table)
    if rules := " ".join(_rules(table)):
        yield from (rules, "")
    yield from ("| Key | Takes | Default | Meaning |", "|---|---|---|---|")
    for name, key in keys.items():
        default = "" if key.default is None else f"`{as_typed(key.default)}`"
        yield f"| `{name}` | {key.summary()} | {default} | {key.description} |"
    yield ""
    new = {
        name: key
        for name, key in keys.items()
        if isinstance(key, Subtable) and key.table not in described
    }
    described.update(key.table for key in new.values())
    for name, key in new.items():
        header = "[{}.NAME]" if isinstance(key, NamedTables) else "[{}]"
        header = "[[{}]]" if isinstance(key, TableList) else header
        level = "###" if prefix else "##"
        yield from (f"{level} `{header.format(prefix + name)}`", "", key.description, "")
        yield from _tables(key.table, f"{prefix}{name}.", described)


def _rules(table: type[Table]) -> Iterator[str]:
    if needed := [f"`{group[0]}`" for group in table.required if len(group) == 1]:
        yield f"Give {listed(needed, 'and')}."
    for group in table.alternatives:
        how_many = "one" if group in table.required else "at most one"
        yield f"Give {how_many} of {listed([f'`{name}`' for name in group], 'or')}."


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text("utf-8")), "utf-8")
