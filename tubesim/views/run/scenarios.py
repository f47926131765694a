"""A run's scenarios, in words and rows: which pass, and which governs."""

from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.views.run.limits import check_label, margin_text, may_oscillate
from tubesim.views.run.verdict import is_loop, is_pumped
from tubesim.views.text import aligned, wrapped

_COLUMNS = {
    "max_junction_temperature": "Junction",
    "max_wall_temperature": "Hottest wall",
    "dryout_margin": "Dryout margin",
    "pressure_drop": "Pressure drop",
    "mass_flow": "Mass flow",
}


def scenario_label(name: str | None) -> str:
    return "the case as written" if name == AS_WRITTEN else f'the scenario "{name}"'


def scenarios_headline(result: Result) -> str:
    """The verdict over all, and the scenario that governs; "" if the case has none."""
    if not result.scenarios:
        return ""
    every, label = result.every_scenario, scenario_label(result.governing_scenario)
    governs = f"{label[0].upper()}{label[1:]} governs."
    failed = sum(each.within_limits is False or each.status != "ok" for each in every.values())
    if result.within_limits is None:
        return governs + (f" {failed} of {len(every)} runs did not finish." if failed else "")
    if failed:
        return f"FAIL in {failed} of {len(every)} runs. {governs}"
    passes = f"PASS as written and in {_all_of(len(result.scenarios))}"
    if swinging := sum(map(may_oscillate, every.values())):
        passes += f", but it may oscillate in {swinging} of {len(every)} runs"
    return f"{passes}. {governs}"


def _all_of(count: int) -> str:
    return {1: "the scenario", 2: "both scenarios"}.get(count, f"all {count} scenarios")


def scenario_rows(result: Result) -> list[tuple[str, ...]]:
    """The headings, and then a row for each run, starting with the one that governs."""
    if not result.scenarios:
        return []
    every = result.every_scenario
    fields = [f for f in _COLUMNS if any(r.summary.get(f) is not None for r in every.values())]
    if "max_junction_temperature" in fields:
        fields = [field for field in fields if field != "max_wall_temperature"]
    is_closed = is_loop(result) and not is_pumped(result)  # so it has no pressure drop
    fields = [field for field in fields if field != ("pressure_drop" if is_closed else "mass_flow")]
    last = "Tightest limit" if any(each.limits for each in every.values()) else ""
    rows = [("", "Scenario", *(_COLUMNS[field] for field in fields), last)]
    for name in sorted(every, key=lambda name: name != result.governing_scenario):
        own = every[name]
        values = (own.summary.get(field) if own.status == "ok" else None for field in fields)
        cells = ("-" if v is None else show(v, f) for v, f in zip(values, fields, strict=True))
        rows.append((_outcome(own), name, *cells, _tightest(own)))
    return rows


def _outcome(result: Result) -> str:
    if result.status != "ok" or result.within_limits is False:
        return "FAIL"
    return "pass" if result.within_limits else ""


def _tightest(result: Result) -> str:
    if result.status != "ok":
        return f"It did not finish: {result.status.replace('_', ' ')}"
    check = max(result.limits, key=lambda each: (bool(each.reason), each.excess), default=None)
    return f"{check_label(check, result)}: {margin_text(check)}" if check else ""


def shown_below(name: str | None) -> str:
    return f"What follows is {scenario_label(name)}."


def scenarios_text(result: Result) -> str:
    """The headline and the table, for the terminal; "" if the case has no scenarios."""
    if not result.scenarios:
        return ""
    return "\n".join([wrapped(scenarios_headline(result)), *aligned(scenario_rows(result))])
