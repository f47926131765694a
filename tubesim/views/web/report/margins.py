"""The few numbers at the top of the report, each with how it stands."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.views.run.verdict import is_loop, is_pumped
from tubesim.views.studies.comparison import HEADINGS
from tubesim.views.text import position


class Card(NamedTuple):
    label: str
    value: str
    remark: str = ""  # says in words what the colour says
    tone: Literal["plain", "good", "close", "bad"] = "plain"


def cards(result: Result) -> list[Card]:
    """A run that ends early has no margins to boast of, so it gets only the bad ones."""
    summary = result.summary
    if result.status != "ok":
        reached = f"{100 * (summary.get('completed_fraction') or 0):.0f} %"
        ending = Card("Length solved", reached, result.status.replace("_", " "), "bad")
        return [ending, *(card for card in _margins(result) if card.tone == "bad")]
    names = ["pressure_drop"]
    junction = summary.get("max_junction_temperature") is not None
    hottest = "max_junction_temperature" if junction else "max_wall_temperature"
    if is_loop(result):  # whose net heat is zero, as is a thermosyphon's pressure drop
        names = ["pressure_drop" if is_pumped(result) else "mass_flow", "heat_absorbed", hottest]
    elif heat := summary.get("heat_rate"):
        names += ["heat_rate", hottest if heat > 0 else "mean_htc"]
        names += ["outlet_temperature"] * (summary.get("outlet_quality") is None)
    else:
        names += ["saturation_temperature_drop", "outlet_quality"]
    given = [name for name in names if summary.get(name) is not None]
    return [*(_value(name, summary[name]) for name in given), *_margins(result)]


def _value(name: str, value: float) -> Card:
    if name == "heat_rate":
        return Card("Heat", show(abs(value), name, 3), "taken up" if value > 0 else "given off")
    return Card(HEADINGS.get(name) or quantity(name).label, show(value, name, 3))


def _margins(result: Result) -> Iterator[Card]:
    summary, codes = result.summary, {warning.code for warning in result.warnings}
    dangers = {warning.code for warning in result.warnings if warning.level == "danger"}
    if (margin := summary.get("dryout_margin")) is not None:
        label, value = "Dryout margin", show(margin, "quality", 2)
        if (onset := summary.get("dryout_position")) is not None:
            remark = f"in quality; dryout starts at {position(onset)}"
            yield Card(label, value, remark, "plain" if "dryout" in codes - dangers else "bad")
        elif "low_dryout_margin" in codes:
            yield Card(label, value, "in quality; within the models' scatter", "close")
        else:
            yield Card(label, value, "in quality; no dryout is predicted", "good")
    if (ratio := summary.get("chf_ratio")) is not None:
        label, value = "CHF / applied flux", show(ratio, "chf_ratio", 3)
        if "low_chf_ratio" in codes - dangers:
            yield Card(label, value, "the flux is not imposed, so the wall cannot burn out")
        elif ratio < 1:
            yield Card(label, value, "burnout is predicted", "bad")
        elif "low_chf_ratio" in codes:
            yield Card(label, value, "close to burnout", "close")
        else:
            yield Card(label, value, "below the critical heat flux", "good")
    if "near_choking" in codes:
        value = show(summary["choking_margin"], "choking_margin", 2)
        yield Card("Choking margin", value, "close; it chokes at 0", "close")
    if "ledinegg" in codes:
        yield Card("Flow stability", "Unstable", "the flow can run away", "bad")
    elif (ratio := summary.get("decay_ratio")) is not None:
        value = show(ratio, "decay_ratio", 2)
        if "oscillation" in codes:
            yield Card("Decay ratio", value, "the flow may oscillate", "close")
        else:
            yield Card("Decay ratio", value, "no oscillation is predicted", "good")
