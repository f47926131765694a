"""Several cases side by side, as a table with a column for each."""

from tubesim.quantities.units import show
from tubesim.results import LimitCheck, Result
from tubesim.run.summary import DIE_FIELD
from tubesim.studies.versus import Versus
from tubesim.views.labels import field_label
from tubesim.views.run.limits import bound_text, check_label, margin_text
from tubesim.views.run.verdict import fluid_name
from tubesim.views.run.warnings import warning_items
from tubesim.views.text import aligned, bullets, paragraphs, wrapped

_SAME_HEAT = 0.01  # of the largest
_MOST_DIES = 12
USUAL_FIELDS = (
    *("heat_rate", "max_junction_temperature", "max_wall_temperature", "thermal_resistance"),
    *("mean_htc", "inlet_temperature", "outlet_temperature", "outlet_quality"),
    *("saturation_temperature_drop", "dryout_margin", "chf_ratio"),
    *("mass_flow", "inlet_pressure", "pressure_drop", "pumping_power", "charge"),
    *("ua", "effectiveness", "secondary_outlet_temperature", "secondary_pressure_drop"),
)


def versus_text(study: Versus) -> str:
    results = study.results
    rows = [["", *results], ["Fluid", *(fluid_name(each._flat_case) for each in results.values())]]
    if any(each.status != "ok" or each.within_limits is not None for each in results.values()):
        rows.append(["Result", *map(outcome, results.values())])
    dies = dict.fromkeys(die["name"] for each in results.values() for die in each.dies)
    of_dies = [f"die.{name}.{DIE_FIELD}" for name in dies] if len(dies) <= _MOST_DIES else []
    for field in dict.fromkeys([*study.fields, *of_dies, *USUAL_FIELDS]):
        values = [study.value(name, field) for name in results]
        if field in study.fields or any(values):
            shown = ("-" if value is None else show(value, field) for value in values)
            rows.append([_row_label(study, field), *shown])
    remarks = [bullets(name, _remarks(result)) for name, result in results.items()]
    return paragraphs(wrapped(finding(study)), "\n".join(aligned(rows, "")), *remarks)


def _row_label(study: Versus, field: str) -> str:
    """Where the flow divides, the summary's outlet quality is not that of the mixed stream."""
    divides = any(len(result.groups) > 1 for result in study.results.values())
    return "Highest outlet quality" if divides and field == "outlet_quality" else field_label(field)


def outcome(result: Result) -> str:
    """PASS or FAIL, or else the status."""
    if result.status != "ok" or result.within_limits is None:
        return result.status.replace("_", " ")
    return "PASS" if result.within_limits else "FAIL"


def hottest_field(study: Versus) -> str | None:
    """The hottest surface that all the finished runs have, if any of them is heated."""
    done = [result.summary for result in study.results.values() if result.status == "ok"]
    if not any(summary["heat_rate"] > 0 for summary in done):
        return None
    has_junction = all(summary["max_junction_temperature"] is not None for summary in done)
    return "max_junction_temperature" if has_junction else "max_wall_temperature"


def finding(study: Versus) -> str:
    """Which case runs coolest and which takes the least pumping, and by how much."""
    sentences = []
    hottest = hottest_field(study)
    surface = "junction" if hottest == "max_junction_temperature" else "wall"
    for field, best in (
        (hottest, f"has the coolest {surface}"),
        ("pumping_power", "takes the least pumping power"),
    ):
        values = {name: field and study.value(name, field) for name in study.results}
        ranked = sorted((v, name) for name, v in values.items() if isinstance(v, float))
        if field and len(ranked) > 1:
            first, second = (show(value, field, 3) for value, _ in ranked[:2])
            if first != second:
                winner, next_best = ranked[0][1], ranked[1][1]
                sentences.append(f'"{winner}" {best}: {first}, against {second} for "{next_best}".')
    heats = [heat for name in study.results if (heat := study.value(name, "heat_rate")) is not None]
    if sentences and max(heats) - min(heats) > _SAME_HEAT * max(map(abs, heats)):
        sentences.append("The cases do not carry the same heat.")
    return " ".join(sentences)


def _remarks(result: Result) -> list[str]:
    if result.status != "ok":
        return [f"No solution. {result.message}"]
    failed = [_failure(check, result) for check in result.limits if not check.met]
    return [*failed, *warning_items(result.warnings, result.parts)]


def _failure(check: LimitCheck, result: Result) -> str:
    return f"FAIL: {check_label(check, result)} {bound_text(check)}: {margin_text(check)}."
