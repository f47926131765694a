"""What the views need to know of a result's parts."""

from collections.abc import Iterator, Mapping
from typing import Any

from tubesim.quantities.glossary import EVENTS
from tubesim.results import Part, Profiled, Result
from tubesim.results.worst import worst_first_among
from tubesim.views.labels import part_label

_MINOR_HEAT = 0.5  # of the largest heat rate of any section
_HAIRLINE = 0.1  # of the length of the profile


def parts_in(result: Profiled) -> list[Part]:
    """Those of a whole result, in flow order. A part does not list its own."""
    return list(result.parts.values()) if isinstance(result, Result) else []


def children_of(result: Result, path: str) -> list[Part]:
    """The segments or the branches directly within the part at this path; "" is the top."""
    return [part for part in result.parts.values() if part._parent == path]


def paths_in(result: Profiled) -> list[str]:
    return [part.path for part in parts_in(result)]


def name_of(part: Part, result: Profiled) -> str:
    """Its name, after as many of those above it as tell it from every other part.

    Among a manifold's copies it is the worst, whose tap then leads the name.
    """
    is_unique = sum(other.name == part.name for other in parts_in(result)) == 1
    name = part.name if is_unique else part_label(part.path, paths_in(result))
    if not part.tap:
        return name
    line = part.tap.rpartition(" ")[0]
    return f"{part.tap}/{name.removeprefix(f'{line}/')}" if name != line else part.tap


def section_with(result: Profiled, field: str, value: float | None) -> Part | None:
    """The section from which a whole result has this value of a field, such as its hottest."""
    sections = (part for part in parts_in(result) if part._is_section and value is not None)
    return next((part for part in sections if part.summary.get(field) == value), None)


def main_part(result: Profiled) -> Part | None:
    """Among several sections, the heated one that governs the verdict.

    That is one which fails, or else is in danger; otherwise the worst of the heat sinks and of
    the sections that take much of the heat.
    """
    sections = [part for part in parts_in(result) if part._is_section]
    heats = [abs(part.summary["heat_rate"] or 0.0) for part in sections]
    if result._flat_case.get("flow", {}).get(
        "loop"
    ):  # its condenser has all the heat, and is not meant
        heats = [max(part.summary["heat_rate"] or 0.0, 0.0) for part in sections]
    if len(sections) < 2 or not any(heats):
        return None
    heated = {part.path: heat for part, heat in zip(sections, heats, strict=True) if heat}
    assert isinstance(result, Result)
    if path := next(filter(heated.__contains__, _at_fault(result)), None):
        return result.parts[path]
    major = [
        part
        for part in map(result.parts.__getitem__, heated)
        if heated[part.path] >= _MINOR_HEAT * max(heats)
        or part.summary.get("max_junction_temperature") is not None
    ]
    return major[worst_first_among([part.summary for part in major])[0]]


def _at_fault(result: Result) -> Iterator[str | None]:
    """The paths of the parts that would not hold, that break a limit, and that are in danger."""
    failed = [check for check in result.limits if not check.met]
    yield from (check.field.rpartition(".")[0] for check in failed if check.reason)
    for check in failed:
        if part := section_with(result, check.field.rpartition(".")[2], check.value):
            yield part.path
    yield from (warning.part for warning in result.warnings if warning.level == "danger")


def worst_in_full(result: Result, most_branches: int) -> list[Part]:
    """The parts in flow order, with only the worst branch of each block opened up.

    The branch that governs counts as the worst. Of many branches, the worst ones are kept.
    """
    main = main_part(result)
    children: dict[str, list[Part]] = {}
    for part in result.parts.values():
        children.setdefault(part._parent, []).append(part)

    def within(path: str) -> Iterator[Part]:
        parts = opened = children.get(path, [])
        if parts and parts[0]._is_branch:
            ranked = [parts[n] for n in worst_first_among([part.summary for part in parts])]
            ranked.sort(key=lambda part: not (main and f"{main.path}.".startswith(f"{part.path}.")))
            parts, opened = [part for part in parts if part in ranked[:most_branches]], ranked[:1]
        for part in parts:
            yield part
            if part in opened:
                yield from within(part.path)

    return list(within(""))


def parts_on_route(result: Result) -> list[Part]:
    """The channels and the devices that the profile passes, in flow order."""

    def is_passed(part: Part) -> bool:
        if not part._is_device:
            return part._is_section and part.path in result.route
        return not part._parent or any(at.startswith(f"{part._parent}.") for at in result.route)

    return list(filter(is_passed, result.parts.values()))


def hairline_part(result: Profiled) -> Part | None:
    """The heated part that matters most on the drawn path, if it is too short to read there."""
    if not isinstance(result, Result) or len(z := result.profile["z"]) < 2:
        return None
    parts = [part for part in parts_in(result) if part.path in result.route]
    heated = [p for p in parts if (p.summary["heat_rate"] or 0) > 0 and len(p.profile["z"]) > 1]
    if len(parts) < 2 or not heated:
        return None
    part = heated[worst_first_among([each.summary for each in heated])[0]]
    first, last = part.profile["z"][[0, -1]]
    return part if last - first < _HAIRLINE * (z[-1] - z[0]) else None


def events_on_route(summary: Mapping[str, Any]) -> dict[str, float]:
    """The z of each event on the path that the profile follows.

    A summary's own are the first of all parallel paths, which may be another.
    """
    if groups := summary.get("groups"):
        return events_on_route(groups[worst_first_among(groups)[0]])
    events = {name: summary[name] for name in EVENTS if summary.get(name) is not None}
    if not (segments := summary.get("segments")):
        return events
    along = [events_on_route(segment) for segment in reversed(segments)]
    return {name: z for each in along for name, z in each.items() if name in events}


def followed(result: Profiled) -> str:
    """The names of the branches and groups that the profile follows; "" if there is no choice."""
    names, summary = [], [result.summary]
    while summary:
        current = summary.pop(0)
        if groups := current.get("groups"):
            worst = groups[worst_first_among(groups)[0]]
            names += [worst["name"]] * (len(groups) > 1)
            summary.insert(0, worst)
        summary[:0] = current.get("segments") or []
    return ", ".join(names)
