"""Taking the text of a field into the case, or keeping it in the field with the reason."""

from collections.abc import Mapping
from typing import Any

from tubesim.case.keys.kinds import Choice, Flag, Number, Reading, listed
from tubesim.case.keys.power_map import PowerMap
from tubesim.case.keys.table import Subtable, SubtableOrName
from tubesim.case.schedule import schedule_of
from tubesim.case.schema.models import ModelName
from tubesim.case.ties.scenarios import without_scenarios
from tubesim.explore.change import Change
from tubesim.explore.draft import Pending
from tubesim.explore.faults import case_error, in_words, label_of
from tubesim.explore.likes import follow_ties
from tubesim.explore.numbers import is_tied, si_value
from tubesim.explore.parameters import declare_if_new
from tubesim.explore.parts import copied
from tubesim.explore.pasted_map import MapError, read_pasted_map
from tubesim.explore.slots import GoneError, Slot
from tubesim.explore.suggestions import usual_relation
from tubesim.explore.texts import value_of
from tubesim.explore.ties import match_lengths
from tubesim.quantities.errors import InputError, quoted


def type_into(change: Change, address: str, text: str, answers: Mapping[str, str]) -> None:
    """`answers` settle how a pasted map is read."""
    slot, untouched, told = change.slot(address), copied(change.entries), len(change.notices)
    if not slot.steps:
        raise GoneError
    if not text.strip() and slot.value is None:
        if address in change.pending:
            change.pending[address] = awaiting_value(slot)
        return
    try:
        if text.strip():
            _take(change, slot, text, answers)
        else:
            _empty(slot)
        if slot.is_part_name:
            follow_ties(change)
        case = change.case()
        if slot.part.kind == "change" and slot.name == "set" and not case_error(case):
            schedule_of(without_scenarios(case))  # which refuses a key that cannot change
    except InputError as error:
        change.entries, change.notices[told:] = untouched, []
        reason = error.reason if error.key in ("", slot.key) else str(error)
        offers = error.offers if isinstance(error, MapError) else ()
        change.pending[address] = Pending(text, in_words(reason), offers)
        return
    change.pending.pop(address, None)
    match_lengths(change, slot)


def awaiting_value(slot: Slot) -> Pending:
    """An empty field. If it stands in another's place, the case cannot run until it is filled."""
    return Pending("", "Give its value, or press Esc to go back." if slot.displaced() else "")


def _take(change: Change, slot: Slot, text: str, answers: Mapping[str, str]) -> None:
    declared = slot.declared
    if isinstance(declared, PowerMap) and text.strip()[0] not in "[{$":
        found = read_pasted_map(text, answers)
        change.notices.append(found.account())
        slot.set(found.weights.tolist())
        return
    value = value_of(text.strip(), slot, usual_relation(slot.name))
    if slot.is_part_name:
        _check_name(slot, value)
    elif is_tied(value):
        declare_if_new(change, slot, value)  # reading the case checks the rest
    elif isinstance(declared, Subtable):
        _check_stream(change, slot, value)
    elif isinstance(declared, Flag) and not slot.table.prepared({slot.name: value})[1]:
        _empty(slot)  # since this value is the same as leaving the key out
        return
    elif isinstance(declared, Number) and not isinstance(value, list | dict):
        slot = slot.beside(slot.table.stored_as(slot.name, value))
        _check_bounds(slot, value)
    slot.set(value)


def _empty(slot: Slot) -> None:
    """Only a choice goes back to its default. Any other key stays until it is removed."""
    is_choice = isinstance(slot.declared, Choice | Flag | ModelName)
    required = next((names for names in slot.table.required if slot.name in names), ())
    if slot.value is None:
        return
    if is_choice and (others := [label_of(name).lower() for name in required if name != slot.name]):
        raise InputError(
            f"Then the {listed(others, 'or')} is needed. Pick one with ▾, or press Esc."
        )
    if required or slot.is_parameter or not (is_choice or slot.address == "name"):
        raise InputError("Give a value, or press Esc to take the last one back.")
    slot.clear()


def _check_name(slot: Slot, name: str) -> None:
    part = slot.part
    slot.declared.read(name, Reading())
    if part.is_keyed_by_name:
        taken = set(part.siblings)
    else:
        numbered = enumerate(part.siblings, 1)
        taken = {e.get("name", f"{part.kind} {n}") for n, e in numbered if e is not part.entries}
    if name in taken and name != part.name:
        raise InputError(f"Another is called {quoted(name)} already. Give each its own name.")


def _check_stream(change: Change, slot: Slot, name: Any) -> None:
    streams = list(change.entries.get("secondary", ()))
    if not isinstance(slot.declared, SubtableOrName) or not streams:
        raise InputError("It is a group of keys. Add them one by one.")
    if name not in streams:
        raise InputError(f"The shared streams are {listed([quoted(s) for s in streams], 'and')}.")


def _check_bounds(slot: Slot, value: Any) -> None:
    declared = slot.declared
    assert isinstance(declared, Number)
    if not declared.admits(number := si_value(declared, value)):
        raise InputError(declared.fault(number))
