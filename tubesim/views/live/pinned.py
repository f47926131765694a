"""A run beside the one that was pinned: what was changed, what followed, and both profiles."""

from tubesim.case import Case
from tubesim.case.keys import Number
from tubesim.case.leaves import Leaf, leaves
from tubesim.case.writing import inline_toml
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.views.comparison import HEADINGS
from tubesim.views.figures import GREY
from tubesim.views.labels import key_label
from tubesim.views.report.charts import Chart, Spec, profile_charts
from tubesim.views.summary import Rows
from tubesim.views.verdict import is_loop, is_pumped
from tubesim.views.versus import USUAL_FIELDS

_MOST_INPUTS = 12
_LONGEST_VALUE = 40  # letters
_ABSENT = "–"


def changed_inputs(pinned: Case, case: Case) -> Rows:
    before, now = (
        {leaf.key: leaf for leaf in leaves(each) if leaf.key != "limits"} for each in (pinned, case)
    )
    rows: Rows = [
        (key_label(key), _written(before.get(key)), _written(now.get(key)))
        for key in before | now
        if key not in before or key not in now or before[key].value != now[key].value
    ]
    if len(rows) > _MOST_INPUTS:
        rows[_MOST_INPUTS:] = [(f"and {len(rows) - _MOST_INPUTS} more", "", "")]
    return [("Input", "Pinned", "Now"), *rows] if rows else []


def changed_results(pinned: Result, result: Result) -> Rows:
    rows: Rows = [("Result", "Pinned", "Now", "Change")]
    if pinned.status != "ok" or result.status != "ok":
        rows.append(("Status", *(run.status.replace("_", " ") for run in (pinned, result)), ""))
    for name in (*USUAL_FIELDS, "dryout_position"):
        name = _heat_of(result) if name == "heat_rate" else name
        before, now = pinned.summary.get(name), result.summary.get(name)
        if before is not None or now is not None:
            values = (_ABSENT if value is None else show(value, name) for value in (before, now))
            rows.append((quantity(name).label, *values, _change(before, now, name)))
    return rows


def main_changes(pinned: Result, result: Result) -> list[tuple[str, str]]:
    """The label and the change of the few results that matter most, for a line above the charts."""
    hottest = "junction" if result.summary.get("max_junction_temperature") else "wall"
    drive = "mass_flow" if is_loop(result) and not is_pumped(result) else "pressure_drop"
    names = (drive, f"max_{hottest}_temperature", "dryout_margin", _heat_of(result))
    changes = {n: _change(pinned.summary.get(n), result.summary.get(n), n) for n in names}
    return [(HEADINGS.get(n) or quantity(n).label, text) for n, text in changes.items() if text]


def over_pinned(charts: list[Chart], result: Result, pinned: Result) -> list[Chart]:
    """The run's charts, with the pinned run's curves pale behind them, on axes that hold both."""
    z = pinned.profile["z"]
    if not charts or len(z) < 2 or z[-1] <= z[0]:
        return charts
    earlier = {chart.title: chart.spec for chart in profile_charts(pinned)}
    longer = float(z[-1] / result.profile["z"][-1])
    return [
        _with_behind(chart, earlier[chart.title], longer) if chart.title in earlier else chart
        for chart in charts
    ]


def _with_behind(chart: Chart, pinned: Spec, longer: float) -> Chart:
    """`longer` is the pinned run's length over this one's. Their axes may differ in unit."""
    layout = chart.spec["layout"]
    along, up = layout["xaxis"], layout["yaxis"]
    end = along["range"][1]
    scale = longer * end / pinned["layout"]["xaxis"]["range"][1]
    behind = [
        curve
        | {"x": [x * scale for x in curve["x"]], "name": f"{curve['name']}, pinned"}
        | {"opacity": 0.3, "line": curve["line"] | {"width": 4}}
        for curve in pinned["data"]
    ]
    along = along | {"range": [0, end * max(longer, 1)]}
    if "range" in up and (other := pinned["layout"]["yaxis"].get("range")):
        up = up | {"range": [min(up["range"][0], other[0]), max(up["range"][1], other[1])]}
    spec = {"data": behind + chart.spec["data"], "layout": layout | {"xaxis": along, "yaxis": up}}
    return chart._replace(spec=spec, keys=[*chart.keys, ("Pinned, in pale", f"{GREY}66")])


def _heat_of(result: Result) -> str:
    """A loop's net heat is zero."""
    return "heat_absorbed" if is_loop(result) else "heat_rate"


def _change(before: float | None, now: float | None, name: str) -> str:
    if before is None or now is None or show(before, name, 5) == show(now, name, 5):
        return ""
    difference = show(abs(now - before), quantity(name).as_difference(), 3)
    return f"{'+' if now > before else '−'}{difference}"


def _written(leaf: Leaf | None) -> str:
    if leaf is None:
        return _ABSENT
    if isinstance(leaf.declared, Number) and isinstance(leaf.value, int | float):
        return leaf.declared.show(leaf.value)
    value = leaf.value
    text = value if isinstance(value, str) else inline_toml(leaf.declared.write(value, True))
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
