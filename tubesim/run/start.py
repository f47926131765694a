"""A result as the start of another run."""

from itertools import zip_longest
from typing import NamedTuple

from tubesim.case import Case, layout_of, load_case
from tubesim.case.hardware.layout import Block, Device, Line, Section, walk
from tubesim.quantities.errors import InputError
from tubesim.results.result import Result
from tubesim.solver.network.state import State

_KINDS = {Line: "branch", Block: "block of branches", Device: "fitting"}


class Start(NamedTuple):
    """What a result keeps for that, as its `_start`."""

    layout: Line
    state: State | None


def state_in(result: Result) -> State | None:
    return result._start and result._start.state


def first_difference(case: Case, start: Result) -> tuple[str, str] | None:
    """The first part in which the layouts differ, in words: the case's, and the start's."""
    layout = start._start.layout if start._start else layout_of(load_case(start.case))
    pairs = zip_longest(_parts(layout_of(case)), _parts(layout), fillvalue="nothing")
    return next(((own, other) for own, other in pairs if own != other), None)


def refuse_unlike_start(case: Case, start: object) -> None:
    if not isinstance(start, Result):
        raise InputError(f"start must be a Result, and is a {type(start).__name__}.", key="start")
    if found := first_difference(case, start):
        raise InputError(
            f"start is the result of another layout: it has {found[1]} where the case has "
            f"{found[0]}. Leave start out.",
            key="start",
        )


def _parts(layout: Line) -> list[str]:
    """Each in words, in flow order."""
    found = []
    for part in list(walk(layout))[1:]:
        is_plate = isinstance(part, Section) and part.heat_sink
        kind = _KINDS.get(type(part), "heat sink" if is_plate else "channel")
        found.append(f"the {kind} {part.place.key()}".strip())
    return found
