"""What is wrong with a draft, in the form's own words, and at the field that it is about."""

import re
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from tubesim.case import Case, layout_of, problems
from tubesim.case.hardware import geometry
from tubesim.case.keys.kinds import Number
from tubesim.case.keys.table import Subtable, keys_of
from tubesim.case.schema.flow import Flow
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.case.ties.outline import ties_of
from tubesim.case.ties.scenarios import in_scenario
from tubesim.explore.draft import Draft
from tubesim.explore.numbers import in_unit, unit_in
from tubesim.explore.slots import Slot, address_of, slot_at
from tubesim.fluids.fluid_state import FROM_SATURATION
from tubesim.fluids.load import with_supercritical
from tubesim.fluids.saturated import BUBBLE, DEW, MEAN, temperatures
from tubesim.fluids.table import highest_pressure
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import known
from tubesim.quantities.units import show, to_display, to_si
from tubesim.run.limits import refuse_unknown_limits
from tubesim.run.solution import fluid_of
from tubesim.views.labels import key_label

_QUOTED_OR_KEY = re.compile(r'"[^"]*"|(?:[a-z_]+\.)*([a-z]+(?:_[a-z]+)+)\b')
_EDGES = {"saturation": MEAN, "bubble": BUBBLE, "dew": DEW}


class Fault(NamedTuple):
    address: str  # of the field or the group; "" if it is about no single one
    label: str
    reason: str
    offers: tuple[tuple[str, dict[str, str]], ...] = ()  # as in `Pending`


def label_of(name: str) -> str:
    entry = known(name)
    label = entry.label if entry else name.replace("_", " ").capitalize()
    return {"secondary": "Coolant", "transient": "Run in time"}.get(name, label)


def case_error(case: Case) -> InputError | None:
    """The first fault that shows without a run."""
    try:
        for name, own in {AS_WRITTEN: case, **ties_of(case).scenarios}.items():
            with in_scenario(name):
                for problem in problems(own):
                    raise problem.error(0)
        refuse_unknown_limits(case)
    except InputError as error:
        return error
    return None


def is_laid_out(case: Case) -> bool:
    """Whether every size is there, though the sizes may not fit together."""
    if not case_error(case):
        return True
    with suppress(TypeError, AttributeError, ValueError, ArithmeticError):  # a size is unusable
        return bool(geometry.fluid_volume(layout_of(case)) > 0)
    return False


def faults_of(draft: Draft) -> list[Fault]:
    """The texts that were refused, and the first fault of the case."""
    faults = [
        Fault(address, _label(slot_at(draft.entries, address)), each.reason, each.offers)
        for address, each in draft.pending.items()
        if each.reason
    ]
    if error := case_error(draft.case):
        faults.append(fault_of(draft, error))
    return faults


def fault_of(draft: Draft, error: InputError) -> Fault:
    if not (address := address_of(draft.entries, error.key)):
        return Fault("", "", in_words(str(error)))
    slot = slot_at(draft.entries, address)
    reason = error.reason.removeprefix(f"{error.key}: ").removeprefix(f"{error.key} = ")
    return Fault(address, _label(slot), _in_typed_unit(draft.case, slot, in_words(reason)))


def in_words(message: str) -> str:
    """The message with words in place of the keys of a case file."""

    def words(found: re.Match[str]) -> str:
        return found[1].replace("_", " ") if found[1] in _key_names() else found[0]

    return _QUOTED_OR_KEY.sub(words, message)


def _label(slot: Slot) -> str:
    if not slot.steps:
        return slot.part.label
    if slot.is_parameter:
        return f"${slot.name}"
    with suppress(InputError):  # a limit on a field that does not exist
        return key_label(slot.key)
    return slot.key


def _in_typed_unit(case: Case, slot: Slot, reason: str) -> str:
    """The checks speak in the usual units. For another, give the range in it, or the conversion."""
    declared = slot.declared if slot.steps else None
    if not isinstance(declared, Number) or not (unit := unit_in(slot.value)):
        return reason
    value = to_si(slot.value, declared.quantity)
    if to_display(1.0, declared.quantity, unit) == to_display(1.0, declared.quantity):
        return reason
    if (span := _fluid_range(case, slot)) and not span[0] <= value <= span[1]:
        low, high = (in_unit(declared, each, unit, 4) for each in span)
        fluid = fluid_of(case).label
        return f"{slot.value} is outside the range of {fluid}. Give from {low} to {high}."
    usual = show(value, declared.quantity)
    return reason if unit_in(usual) == unit else f"{reason} ({slot.value} is {usual}.)"


def _fluid_range(case: Case, slot: Slot) -> tuple[float, float] | None:
    """The SI values that the fluid admits for the key that fixes the pressure."""
    if slot.table is not Flow or slot.name not in Flow.alternatives[1] or case_error(case):
        return None
    fluid, measure = fluid_of(case), slot.name.partition("_")[2].partition("_")[0]
    if measure in _EDGES and not fluid.never_boils:
        line = temperatures(fluid, _EDGES[measure])
        return float(line[0]), float(line[-1])
    if measure != "pressure":
        return None
    if any(getattr(case.flow, f"inlet_{name}") is not None for name in FROM_SATURATION):
        return fluid.p_min, fluid.p_max
    return fluid.p_min, highest_pressure(with_supercritical(fluid).table)


@cache
def _key_names() -> frozenset[str]:
    tables: list[Any] = [Case]
    for table in tables:
        inner = (k.table for k in keys_of(table).values() if isinstance(k, Subtable))
        tables += [each for each in inner if each not in tables]
    return frozenset(name for table in tables for name in keys_of(table))
