"""What a key starts at when it is added: the value that it has in the present run."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from tubesim.case import Case
from tubesim.case.keys import Number
from tubesim.case.leaves import leaves
from tubesim.case.limits import number_key
from tubesim.case.schema.flow import Flow
from tubesim.case.table import keys_of
from tubesim.explore.texts import SIGNS
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import to_display
from tubesim.results import Result
from tubesim.run.fields import find_field, value_in
from tubesim.run.summary import DIE_FIELD

# The fields that are offered for a limit, each with the side that is usually allowed.
USUAL_LIMITS = {
    "max_junction_temperature": "<=",
    "max_wall_temperature": "<=",
    "outlet_temperature": "<=",
    "pressure_drop": "<=",
    "saturation_temperature_drop": "<=",
    "pumping_power": "<=",
    "outlet_quality": "<=",
    "dryout_margin": ">=",
    "chf_ratio": ">=",
    "outlet_subcooling": ">=",
    "outlet_superheat": ">=",
    "heat_rate": ">=",
    "charge": "<=",
}
_DIE_NAME = re.compile(r"\bheating\.dies\.[^.]+\.name$")
_DIGITS = 6  # enough that a swap of two keys leaves the run as it was


def usual_relation(field: str) -> str:
    return USUAL_LIMITS.get(field.rpartition(".")[2], "<=")


def limit_fields(case: Case) -> list[str]:
    """The usual ones, and the junction of each die whose name no other has."""
    names = Counter(leaf.value for leaf in leaves(case) if _DIE_NAME.search(leaf.key))
    dies = (f"die.{name}.{DIE_FIELD}" for name, count in names.items() if count == 1)
    return [*USUAL_LIMITS, *dies]


def suggestions(case: Case, result: Result) -> dict[str, str]:
    """The text for each key that has one, by its dotted name."""
    return dict(_of_the_flow(result)) | dict(_of_the_heating(case, result)) | _limits(case, result)


def _of_the_flow(result: Result) -> Iterator[tuple[str, str]]:
    for name, declared in keys_of(Flow).items():
        value = result.summary.get(name)
        if isinstance(declared, Number) and value is not None and declared.admits(value):
            yield f"flow.{name}", declared.show(value, _DIGITS)


def _of_the_heating(case: Case, result: Result) -> Iterator[tuple[str, str]]:
    if case.segment or case.branch or result.status != "ok":
        return
    keys = keys_of(type(case.heating)) if case.heating else {}
    values = {
        "power": result.summary["heat_rate"],
        "heat_flux": result.profile["heat_flux"].mean(),
        "wall_temperature": result.profile["wall_temperature"].mean(),
    }
    for name, value in values.items():
        if isinstance(declared := keys.get(name), Number) and declared.admits(value):
            yield f"heating.{name}", declared.show(value, _DIGITS)


def _round_bound(field: str, value: float) -> str:
    """The nearest bound of two digits that the value keeps."""
    key, relation = number_key(field), usual_relation(field)
    shown = float(to_display(value, key.quantity))
    step = 10.0 ** (math.floor(math.log10(abs(shown) or 1)) - 1)
    bound = step * (math.ceil if relation == "<=" else math.floor)(shown / step)
    return f"{SIGNS[relation]} {bound:.6g} {key.unit}".strip()


def _limits(case: Case, result: Result) -> dict[str, str]:
    values = {}
    for field in limit_fields(case) if result.status == "ok" else ():
        with suppress(InputError):  # a die that several branches inherit needs its path
            find_field(case, field)
            values[field] = value_in(result, field)
    return {
        f"limits.{field}": _round_bound(field, value)
        for field, value in values.items()
        if value is not None
    }
