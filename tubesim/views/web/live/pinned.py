"""A run beside the one that was pinned: what was changed, what followed, and both profiles."""

from collections.abc import Mapping
from typing import NamedTuple

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show, to_display
from tubesim.results import Profiled, Result
from tubesim.views.charts.chart import Axis, Chart, Key, Line
from tubesim.views.figures import GREY
from tubesim.views.labels import distance_of
from tubesim.views.run.profile_charts import profile_charts
from tubesim.views.run.summary import Rows
from tubesim.views.run.verdict import is_loop, is_pumped
from tubesim.views.studies.comparison import HEADINGS
from tubesim.views.studies.versus import USUAL_FIELDS

_MOST_INPUTS = 12
_LONGEST_VALUE = 40  # letters
_ABSENT = "–"
_ZERO = 1e-7  # in a result's usual unit: what is smaller is the rounding of a sum that is zero
_UNCHANGED = 1e-4  # of a value: the solver's tolerances move it by less


class Input(NamedTuple):
    label: str
    text: str  # as it was typed
    is_given: bool = True  # if not, the text says what holds in its place


def changed_inputs(before: Mapping[str, Input], now: Mapping[str, Input]) -> Rows:
    """Each mapping has a case's inputs, under keys that are the same for the same input."""
    rows: Rows = []
    for key, each in {**before, **now}.items():
        pair = before.get(key), now.get(key)
        texts = [_ABSENT if one is None else one.text for one in pair]
        if texts[0] != texts[1] and any(one and one.is_given for one in pair):
            rows.append((each.label, *map(_shortened, texts)))
    if len(rows) > _MOST_INPUTS:
        rows[_MOST_INPUTS:] = [(f"and {len(rows) - _MOST_INPUTS} more", "", "")]
    return [("Input", "Pinned", "Now"), *rows] if rows else []


def changed_results(pinned: Result, result: Result) -> Rows:
    rows: Rows = [("Result", "Pinned", "Now", "Change")]
    if pinned.status != "ok" or result.status != "ok":
        rows.append(("Status", *(run.status.replace("_", " ") for run in (pinned, result)), ""))
    for name in (*USUAL_FIELDS, "dryout_position"):
        name = _heat_of(result) if name == "heat_rate" else name
        before, now = _value(pinned, name), _value(result, name)
        if before is not None or now is not None:
            values = (_ABSENT if value is None else show(value, name) for value in (before, now))
            rows.append((quantity(name).label, *values, _change(before, now, name)))
    return rows


def main_changes(pinned: Result, result: Result) -> list[tuple[str, str]]:
    """The label and the change of the few results that matter most, for a line above the charts."""
    hottest = "junction" if result.summary.get("max_junction_temperature") else "wall"
    drive = "mass_flow" if is_loop(result) and not is_pumped(result) else "pressure_drop"
    names = (drive, f"max_{hottest}_temperature", "dryout_margin", _heat_of(result))
    changes = {n: _change(_value(pinned, n), _value(result, n), n) for n in names}
    return [(HEADINGS.get(n) or quantity(n).label, text) for n, text in changes.items() if text]


def over_pinned(result: Profiled, pinned: Profiled) -> dict[str, Chart]:
    """The run's charts, with the pinned run's curves pale behind them, on axes that hold both."""
    charts = profile_charts(result)
    for name, earlier in profile_charts(pinned, distance_of(result)).items():
        if (chart := charts.get(name)) and chart.title == earlier.title:
            lines = (mark for mark in earlier.marks if isinstance(mark, Line))
            pale = [n._replace(label=f"{n.label}, pinned", width=3, opacity=0.3) for n in lines]
            charts[name] = chart._replace(
                across=_holding_both(chart.across, earlier.across),
                up=_holding_both(chart.up, earlier.up),
                marks=[*pale, *chart.marks],
                keys=[*chart.keys, Key("Pinned, in pale", f"{GREY}66")],
            )
    return charts


def _holding_both(axis: Axis, other: Axis) -> Axis:
    ends = [*(axis.span or ()), *(other.span or ())]
    return axis._replace(span=(min(ends), max(ends))) if ends else axis


def _heat_of(result: Result) -> str:
    """A loop's net heat is zero."""
    return "heat_absorbed" if is_loop(result) else "heat_rate"


def _value(result: Result, name: str) -> float | None:
    value = result.summary.get(name)
    is_zero = value is not None and abs(to_display(value, name)) < _ZERO
    return 0.0 if is_zero and quantity(name).unit != "K" else value


def _change(before: float | None, now: float | None, name: str) -> str:
    """In the unit of the value itself, but in K for a temperature. Rounding is no change."""
    if before is None or now is None:
        return ""
    entry = quantity(name)
    shown = [float(to_display(value, entry)) for value in (before, now)]
    if abs(shown[1] - shown[0]) <= max(_UNCHANGED * max(map(abs, shown)), _ZERO):
        return ""
    difference = show(abs(now - before), entry.as_difference(), 3)
    if entry.unit == "Pa":  # for which `show` would choose a unit by the size of the change
        size = float(f"{abs(shown[1] - shown[0]):.3g}")
        difference = f"{size:g} {entry.display}"
    return f"{'+' if now > before else '−'}{difference}"


def _shortened(text: str) -> str:
    text = text.replace("\n", "; ")
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
