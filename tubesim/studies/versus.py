"""Several cases side by side."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tubesim.case import Case, CaseLike, load_case
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import units_of
from tubesim.quantities.value_types import Json
from tubesim.results import Result
from tubesim.results.shown import ShownInNotebooks, render
from tubesim.run.fields import checked_field, find_field, value_in
from tubesim.run.sensors import with_its_quantity
from tubesim.run.simulate import simulate
from tubesim.run.summary_fields import FIELDS
from tubesim.studies.saving import record, save_study
from tubesim.waiting import progress

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FILES = ("versus.json", "versus.csv", "versus.png")
MOST_CASES = 12  # more are a sweep's work


@dataclass(frozen=True, eq=False, repr=False)
class Versus(ShownInNotebooks):
    """Several runs side by side, in SI units. `versus` returns it, and it prints as a table.

    Attributes
    ----------
    results : dict of Result
        Each case's run, by its name, in the order given.
    fields : tuple of str
        The fields that were asked for, and those on which any of the cases has a limit.

    Examples
    --------
    >>> import tubesim
    >>> tube = tubesim.load_case({
    ...     "fluid": "water",
    ...     "channel": {"diameter": "2 mm", "length": "1 m"},
    ...     "flow": {"mass_flow": "1 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"},
    ... })
    >>> both = tubesim.versus({"thin": tube, "wide": tube.updated({"channel.diameter": "4 mm"})})
    >>> both.to_frame()["pressure_drop"].round(-2).to_dict()
    {'thin': 2600.0, 'wide': 200.0}
    """

    results: dict[str, Result]
    fields: tuple[str, ...]

    def value(self, name: str, field: str) -> float | None:
        """A field of one case; None if it lacks that value or that part, or did not finish."""
        result = self.results[name]
        try:
            return value_in(result, field) if result.status == "ok" else None
        except InputError:
            return None

    def to_frame(self) -> "pd.DataFrame":
        """A row for each case, under its name: the status, `within_limits` and the summary."""
        import pandas as pd

        frame = pd.DataFrame(self._rows()).set_index("case")
        frame["warnings"] = frame["warnings"].map(" ".join)
        frame = frame.astype({"within_limits": "boolean"} | dict.fromkeys(self._units(), float))
        frame.attrs["units"] = self._units()
        return frame

    def to_dict(self) -> dict[str, Json]:
        """What versus.json holds: a row for each case, with its limits and the case itself."""
        rows = [
            row | {"name": row["case"], "case": r.case, "limits": r.limits, "warnings": r.warnings}
            for row, r in zip(self._rows(), self.results.values(), strict=True)
        ]
        stored = record(None, cases=rows, units=self._units())
        return {name: entry for name, entry in stored.items() if entry is not None}

    def plot(self) -> "Figure":
        """The main numbers and the profiles of all the cases, as one matplotlib figure."""
        return render("plot_versus", self)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write versus.json, versus.csv and versus.png into a folder: all three, or none."""
        paths = [Path(folder, name) for name in FILES]
        save_study(paths, self, self.to_frame().reset_index(), self._units())

    def __repr__(self) -> str:
        return render("versus_text", self)

    def _units(self) -> dict[str, str]:
        return units_of((*FIELDS, *self.fields))

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "case": name,
                "status": result.status,
                "within_limits": result.within_limits,
                **{field: self.value(name, field) for field in self._units()},
                "warnings": sorted({warning.code for warning in result.warnings}),
                "message": result.message,
            }
            for name, result in self.results.items()
        ]


def versus(
    cases: Sequence[CaseLike] | Mapping[str, CaseLike], fields: str | Sequence[str] = ()
) -> Versus:
    """Run several cases, and set their results side by side.

    Parameters
    ----------
    cases : sequence or mapping of Case, path or mapping
        From 2 to 12 cases. A mapping gives each its name. Otherwise that is the file's name, the
        case's `name`, its fluid or its number: the first of these that tells them all apart.
    fields : str or sequence of str, optional
        More fields for the table and the figure, of the summary or as PATH.FIELD.

    Returns
    -------
    Versus
        In SI units. A run that ends early keeps its place, with its reason.

    Examples
    --------
    >>> import tubesim
    >>> water = tubesim.load_case({
    ...     "fluid": "water",
    ...     "channel": {"diameter": "2 mm", "length": "1 m"},
    ...     "flow": {"mass_flow": "1 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"},
    ... })
    >>> list(tubesim.versus([water, water.updated({"fluid": "PG25"})]).results)
    ['water', 'PG25']
    """
    is_one_case = isinstance(cases, str | Case) or (isinstance(cases, Mapping) and "flow" in cases)
    if is_one_case or not isinstance(cases, Iterable):
        raise InputError("versus takes a list of cases, or a mapping of names to cases.")
    given = list(cases.values() if isinstance(cases, Mapping) else cases)
    check_count(len(given))
    named = list(map(str, cases)) if isinstance(cases, Mapping) else []
    loaded = []
    for number, case in enumerate(given):
        try:
            loaded.append(load_case(case))
        except InputError as error:
            place = named[number] if named else f"case {number + 1}"
            raise error if isinstance(case, str | os.PathLike) else error.within(place) from None
    return side_by_side(dict(zip(named or names_of(given, loaded), loaded, strict=True)), fields)


def check_count(count: int) -> None:
    if not 2 <= count <= MOST_CASES:
        advice = " For more, use sweep." if count > 2 else ""
        raise InputError(
            f"versus takes from 2 to {MOST_CASES} cases, and was given {count}.{advice}"
        )


def side_by_side(cases: Mapping[str, Case], fields: str | Sequence[str] | None) -> Versus:
    asked = list(map(checked_field, [fields] if isinstance(fields, str) else fields or ()))
    asked = [_in_some_case(field, cases.values()) for field in asked]
    results = {}
    with progress.task("Solving", len(cases), "cases") as solved:
        for name, case in cases.items():
            try:
                results[name] = simulate(case)
            except InputError as error:
                raise error.within(name) from None
            solved.advance()
    limited = [limit.field for case in cases.values() for limit in case.limits]
    return Versus(results, tuple(dict.fromkeys([*asked, *limited])))


def _in_some_case(field: str, cases: Iterable[Case]) -> str:
    """The field, under a name that tells its unit. Raises if no case has it."""
    errors = []
    for case in cases:
        try:
            find_field(case, field)
            return with_its_quantity(case, field)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def names_of(given: Sequence[CaseLike], loaded: Sequence[Case]) -> list[str]:
    """A name for each case, of the first kind that tells them all apart."""
    paths = [Path(each) if isinstance(each, str | os.PathLike) else None for each in given]
    for names in (
        [path and path.stem for path in paths],
        [path and path.with_suffix("").as_posix() for path in paths],
        [case.name for case in loaded],
        [Path(case.fluid).name if isinstance(case.fluid, str) else None for case in loaded],
    ):
        if all(names) and max(Counter(names).values()) == 1:
            return list(map(str, names))
    return [f"case {number}" for number in range(1, len(given) + 1)]
