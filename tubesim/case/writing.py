"""A case as data or as text, either of which reads back exactly."""

import re
from collections.abc import Iterator
from typing import Any

from tubesim.case.case import Case
from tubesim.case.chain import branch_parts, sections
from tubesim.case.models import MODEL_KINDS, default_models
from tubesim.case.places import TOP, Place
from tubesim.case.table import written


def to_dict(case: Case) -> dict[str, Any]:
    entries = written(case, with_units=False)
    every = {part.place: part for chain in branch_parts(case) for part in sections(chain)}
    defaults = default_models(next(iter(every.values())).channel.shape)
    if any(section.channel.shape != "microfin" for section in every.values()):
        defaults = default_models("circular")
    entries["models"] = {kind: defaults[kind] for kind in MODEL_KINDS} | entries["models"]
    # A section of another shape has other defaults, which those at the top would now override.
    for place, entry in _entries(entries, TOP):
        for kind in MODEL_KINDS if place in every else ():
            model = getattr(every[place].models, kind)
            if model != entries["models"][kind]:
                entry.setdefault("models", {})[kind] = model
    return {name: value for name, value in entries.items() if value != {}}


def _entries(owner: dict[str, Any], within: Place) -> Iterator[tuple[Place, dict[str, Any]]]:
    for kind in ("branch", "segment"):
        for number, entry in enumerate(owner.get(kind, ()), 1):
            place = within.entry(kind, number, entry.get("name"))
            yield place, entry
            yield from _entries(entry, place)


def to_toml(case: Case) -> str:
    import tomli_w

    # Each table is written apart because tomli_w would put a short segment on one line, and it
    # gives every value of a list a line of its own.
    def lines(entries: dict[str, Any], prefix: str) -> Iterator[str]:
        inner = {
            name: value
            for name, value in entries.items()
            if (isinstance(value, dict) and name != "fluid") or name in ("segment", "branch")
        }
        for name, value in entries.items():
            if name not in inner:
                yield f"{key(name)} = {inline(value)}"
        for name, value in inner.items():
            header = prefix + key(name)
            for table in value if isinstance(value, list) else [value] if value else []:
                yield f"\n[[{header}]]" if isinstance(value, list) else f"\n[{header}]"
                yield from lines(table, f"{header}.")

    def key(name: str) -> str:
        return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)

    def inline(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key(k)} = {inline(v)}" for k, v in value.items()) + " }"
        if isinstance(value, list) and isinstance(value[0], list):
            return "[\n" + "".join(f"    {inline(row)},\n" for row in value) + "]"
        if isinstance(value, list):
            return f"[{', '.join(map(inline, value))}]"
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")

    return "\n".join(lines(written(case, with_units=True), "")) + "\n"
