"""What the views need to know of a result's parts."""

from tubesim.results import Part, Profiled, Result
from tubesim.results.worst import worst_first_among

_MINOR_HEAT = 0.5  # of the largest heat rate of any section


def parts_in(result: Profiled) -> list[Part]:
    """Those of a whole result, in flow order. A part does not list its own."""
    return list(result.parts.values()) if isinstance(result, Result) else []


def children_of(result: Result, path: str) -> list[Part]:
    """The segments or the branches directly within the part at this path; "" is the top."""
    return [part for part in result.parts.values() if part._parent == path]


def main_part(result: Profiled) -> Part | None:
    """Among several sections, the one that takes the heat: the worst of those that take much."""
    sections = [part for part in parts_in(result) if part._is_section]
    heats = [abs(part.summary["heat_rate"] or 0.0) for part in sections]
    if result.case.get("flow", {}).get("loop"):  # its condenser has all the heat, and is not meant
        heats = [max(part.summary["heat_rate"] or 0.0, 0.0) for part in sections]
    if len(sections) < 2 or not any(heats):
        return None
    least = _MINOR_HEAT * max(heats)
    heated = [part for part, heat in zip(sections, heats, strict=True) if heat >= least]
    return heated[worst_first_among([part.summary for part in heated])[0]]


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
