"""A case as data or as text, either of which reads back exactly."""

import re
from collections.abc import Iterator
from typing import Any

from tubesim.case.hardware.layout import Section, sections
from tubesim.case.keys.table import keys_of
from tubesim.case.places import TOP, Place
from tubesim.case.schema.models import MODEL_KINDS, NONE, Models, default_models
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.outline import as_written, ties_of


def to_dict(case: TopLevel) -> dict[str, Any]:
    entries = as_written(case, with_units=False)
    if not (ties_of(case).outline or case.scenario):
        _write_out_defaults(entries, {part.place: part for part in sections(case)})
    elif _has_one_set_of_defaults(case):
        defaults = default_models("circular")
        entries["models"] = {kind: defaults[kind] for kind in MODEL_KINDS} | entries["models"]
    return {name: value for name, value in entries.items() if value != {}}


def _has_one_set_of_defaults(case: TopLevel) -> bool:
    """Whether they can be written out once, whatever a parameter, a `like` or a scenario sets."""
    cases = (case, *ties_of(case).scenarios.values())
    is_tied = any(use.steps[-1] == "preset" for use in ties_of(case).uses)
    return not is_tied and all(s.models.preset != NONE for each in cases for s in sections(each))


def _write_out_defaults(entries: dict[str, Any], every: dict[Place, Section]) -> None:
    is_finned = all(section.channel.shape == "microfin" for section in every.values())
    preset = entries["models"].get("preset")
    defaults = default_models("microfin" if is_finned else "circular", preset)
    entries["models"] = {kind: defaults[kind] for kind in MODEL_KINDS} | entries["models"]
    # A section of another shape or preset has other defaults, which these would now override.
    for place, entry in _entries(entries, TOP):
        if place in every:
            for kind in MODEL_KINDS:
                model = keys_of(Models)[kind].write(getattr(every[place].models, kind), False)
                if model != entries["models"][kind]:
                    entry.setdefault("models", {})[kind] = model


def _entries(owner: dict[str, Any], within: Place) -> Iterator[tuple[Place, dict[str, Any]]]:
    for kind in ("branch", "segment"):
        for number, entry in enumerate(owner.get(kind, ()), 1):
            place = within.entry(kind, number, entry.get("name"))
            yield place, entry
            yield from _entries(entry, place)


def to_toml(case: TopLevel) -> str:
    return "\n".join(toml_lines(as_written(case, with_units=True), "")) + "\n"


# The layout is our own because tomli_w puts a short segment on one line, and gives each value of
# a list a line to itself.
def toml_lines(entries: dict[str, Any], prefix: str) -> Iterator[str]:
    for name, value in entries.items():
        if not _has_header(name, value):
            yield f"{_key(name)} = {inline_toml(value)}"
    for name, value in entries.items():
        header = prefix + _key(name)
        if _has_header(name, value) and isinstance(value, list):
            for table in value:
                yield f"\n[[{header}]]"
                yield from toml_lines(table, f"{header}.")
        elif _has_header(name, value):
            is_empty = prefix and not value  # as that of a pump may be
            if is_empty or not all(_has_header(*entry) for entry in value.items()):
                yield f"\n[{header}]"
            yield from toml_lines(value, f"{header}.")


def _has_header(name: str, value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict)
    return isinstance(value, dict) and name != "fluid"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline_toml(name)


def inline_toml(value: Any) -> str:
    import tomli_w

    if isinstance(value, dict):
        pairs = (f"{_key(name)} = {inline_toml(entry)}" for name, entry in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list) and value and isinstance(value[0], list):
        return "[\n" + "".join(f"    {inline_toml(row)},\n" for row in value) + "]"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_toml, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
