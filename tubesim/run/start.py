"""Whether a result can serve as the start of a case."""

from itertools import zip_longest

from tubesim.case import Case, layout_of, load_case
from tubesim.case.layout import Block, Fitting, Line, Section, walk
from tubesim.quantities.errors import InputError
from tubesim.results.result import Result

_KINDS = {Line: "branch", Block: "block of branches", Fitting: "fitting"}


def refuse_unlike_start(case: Case, start: object) -> None:
    """Raise `InputError` with the first part in which the two differ."""
    if not isinstance(start, Result):
        raise InputError(f"start must be a Result, and is a {type(start).__name__}.", key="start")
    for own, other in zip_longest(_parts(case), _parts(load_case(start.case)), fillvalue="nothing"):
        if own != other:
            raise InputError(
                f"start is the result of another layout: it has {other} where the case has {own}. "
                "Leave start out.",
                key="start",
            )


def _parts(case: Case) -> list[str]:
    """Each in words, in flow order."""
    found = []
    for part in list(walk(layout_of(case)))[1:]:
        is_plate = isinstance(part, Section) and part.heat_sink
        kind = _KINDS.get(type(part), "heat sink" if is_plate else "channel")
        found.append(f"the {kind} {part.place.key()}".strip())
    return found
