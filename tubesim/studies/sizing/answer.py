"""The answer of `size`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.value_types import Json
from tubesim.results import Result
from tubesim.results.shown import ShownInNotebooks, render
from tubesim.studies.saving import record
from tubesim.studies.sizing.checks import Check, other_models
from tubesim.studies.sizing.question import Limit, Question

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Constraint(NamedTuple):
    field: str
    relation: str
    limit: float
    value: float | None
    met: bool
    binds: bool


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Sizing(ShownInNotebooks):
    """What `size` returns: a sized design, in SI units.

    Attributes
    ----------
    status, message : str
        "ok"; or "unreachable", with what is in the way.
    values, case, result
        The varied keys, the design as a `Case`, and its `Result`. Empty or None if unreachable.
    constraints : list
        Each with its `field`, `relation`, `limit` and `value`, and if it is `met` and `binds`.
    worst_scenarios : list of str
        For each constraint, the scenario in which it is tightest, whose `value` it has.
    nearest : dict
        If unreachable, the values of the closest design, which `constraints` then describes.
    solutions : list of float
        Every value of the key that meets a target.
    runs : int
        How many designs were tried.

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.load_example("microtube")
    >>> flux = {"flow.mass_flux": ("200 kg/m2s", "900 kg/m2s")}
    >>> found = tubesim.size(case, flux, {"outlet_quality": 0.05})
    >>> found.status, found.case, round(found.nearest["outlet_quality"], 2)
    ('unreachable', None, 0.25)
    """

    status: str
    message: str = ""
    values: dict[str, float] = field(default_factory=dict)
    case: Case | None = None
    result: Result | None = None
    constraints: list[Constraint] = field(default_factory=list)
    worst_scenarios: list[str] = field(default_factory=list)
    solutions: list[float] = field(default_factory=list)  # of a target, in rising order
    nearest: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    runs: int
    _question: Question
    _front: dict[str, list[float]] | None = None
    _compromise: int = 0  # the row of the front that `case` is

    @property
    def units(self) -> dict[str, str]:
        """Of the varied keys, and of the summary values that were asked about."""
        names = {unknown.key: unknown.declared.quantity for unknown in self._question.unknowns}
        names |= {name: name for name in self._question.fields}
        return {key: quantity(name).unit for key, name in names.items()}

    @property
    def governing_scenario(self) -> str | None:
        """That of the tightest constraint; None if the case has no scenarios."""
        if not self._question.case.scenario:
            return None
        if not self.constraints:
            return self.result.governing_scenario if self.result else None
        excesses = [Limit(*each[:3]).excess(each.value) for each in self.constraints]
        return self.worst_scenarios[int(np.argmax(excesses))]

    def _governing(self) -> tuple[Question, Case, Result]:
        """The question, the design and its result, in the scenario that governs."""
        assert self.case and self.result
        name = self.governing_scenario or AS_WRITTEN
        result = self.result.every_scenario[name]
        return self._question.in_scenario(name), self.case.in_scenario(name), result

    @property
    def front(self) -> "pd.DataFrame | None":
        """For two objectives, the designs that no other beats in both. `case` is one of them."""
        import pandas as pd

        if self._front is None:
            return None
        frame = pd.DataFrame(self._front)
        frame.attrs["units"] = {name: unit for name, unit in self.units.items() if name in frame}
        return frame

    @cached_property
    def checks(self) -> list[Check]:
        """The design under each other model of heat transfer, friction and dryout in range.

        With scenarios, it is in the one that governs.
        """
        if self.case is None or self.result is None:
            return []
        return other_models(*self._governing())

    def plot(self) -> "Figure":
        """The Pareto front as a matplotlib figure."""
        if self._front is None:
            raise InputError("There is no front to draw: that takes two objectives and an answer.")
        return render("plot_front", self)

    def to_dict(self, checks: bool = True) -> dict[str, Json]:
        """What `tubesim size --json` prints."""
        names = "status message values constraints solutions nearest notes runs units"
        if self._question.case.scenario:
            names += " governing_scenario worst_scenarios"
        return record(
            self.result,
            **{name: getattr(self, name) for name in names.split()},
            summary=self.result and self.result.summary,
            front=self._front,
            checks=self.checks if checks else None,
        )

    def __repr__(self) -> str:
        return render("sizing_text", self)
