"""One edit of a draft. A structural one gives a valid case, or is refused and changes nothing."""

from contextlib import suppress
from typing import Literal

from pydantic import BaseModel

from tubesim.case.keys.table import NamedTables, TableList
from tubesim.explore import lists
from tubesim.explore.change import Change
from tubesim.explore.draft import Draft
from tubesim.explore.faults import case_error, fault_of, in_words, is_laid_out
from tubesim.explore.files import PageReader
from tubesim.explore.likes import follow_ties
from tubesim.explore.new_parts import add_entry, new_entries
from tubesim.explore.parameters import refuse_overwriting
from tubesim.explore.parts import ID
from tubesim.explore.references import follow_references
from tubesim.explore.slots import GoneError, Slot, slot_at
from tubesim.explore.suggestions import Run, starting_value
from tubesim.explore.ties import keep_flow, move_sensors
from tubesim.explore.typed import awaiting_value, type_into
from tubesim.quantities.errors import InputError


class Edit(BaseModel):
    """What the user did, and where.

    type: `text` goes into the field. add: the key is added, in place of any rival; for a list,
    `text` is one of its `new_entries`. revert: the field takes its value in the draft `text`.
    like: a part is added that is `like` this one.
    """

    action: Literal["type", "add", "revert", "remove", "copy", "like", "earlier", "later"]
    address: str
    text: str = ""
    answers: dict[str, str] = {}  # to the questions about a pasted map


def edited(draft: Draft, edit: Edit, reader: PageReader, run: Run) -> tuple[Draft, Change]:
    """The draft after the edit, and the change that made it. A refusal raises `InputError`."""
    change = Change(draft, reader)
    slot = change.slot(edit.address)
    if not edit.address:
        raise GoneError
    alters_layout = False
    if edit.action == "type":
        type_into(change, edit.address, edit.text, edit.answers)
    elif edit.action == "revert":
        _revert(change, edit.address, Draft.from_text(edit.text, reader))
    elif not slot.steps:
        alters_layout = True
        _rearrange(change, slot, edit.action)
    elif edit.action == "remove":
        _remove_key(change, slot, edit.address)
    elif edit.action == "add" and isinstance(slot.declared, TableList | NamedTables):
        alters_layout = True
        _add_entry(change, slot, edit.text, run)
    elif edit.action == "add":
        _add_key(change, slot, edit.address, run)
    else:
        raise GoneError
    if alters_layout:
        follow_ties(change)
        try:
            change.case()
        except InputError as unread:
            raise _refusal(in_words(str(unread))) from None
    if alters_layout and is_laid_out(draft.case) and is_laid_out(case := change.case()):
        keep_flow(change, case)
        move_sensors(change, case)
    if "parameters" in draft.entries and edit.action not in ("type", "revert"):
        refuse_overwriting(change, edit.address if edit.action == "remove" else "")
    _retry_names(change)
    follow_references(change)
    _forget_gone_fields(change)
    after = change.draft()
    must_be_valid = edit.action not in ("type", "revert") and not case_error(draft.case)
    if must_be_valid and (error := case_error(after.case)):
        fault = fault_of(after, error)
        place = f"{fault.label}: " if fault.label else ""
        raise _refusal(f"{place}{fault.reason}")
    return after, change


def _refusal(why: str) -> InputError:
    return InputError(f"That would make the case wrong, so it was not done. {why}")


def _rearrange(change: Change, slot: Slot, action: str) -> None:
    if action not in lists.actions_on(slot.part):
        raise GoneError
    if action == "remove":
        lists.remove(slot.part)
        return
    _need_valid_case(change)
    if action == "copy":
        lists.copy(change, slot.part)
    elif action == "like":
        lists.add_like(change, slot.part)
    else:
        lists.move(slot.part, lists.MOVES[action])


def _add_entry(change: Change, listing: Slot, kind: str, run: Run) -> None:
    if kind not in new_entries(listing):
        raise GoneError
    _need_valid_case(change)
    if kind == "branch":
        lists.copy(change, change.slot(listing.value[-1][ID]).part)
    else:
        add_entry(change, listing, kind, run)


def _need_valid_case(change: Change) -> None:
    """A new part's sizes and place, and the flow that is kept, come from the layout."""
    if case_error(change.before.case):
        raise InputError("Correct the case first. Then parts can be added, copied and moved.")


def _add_key(change: Change, slot: Slot, address: str, run: Run) -> None:
    change.shown = address
    value = slot.value  # it has one if a swap that is still empty has only hidden it
    if value is None:
        value = starting_value(slot, change.before.case, run)
    for rival in slot.rivals():
        change.pending.pop(rival.address, None)
    if value is None:
        change.pending[address] = awaiting_value(slot)
    else:
        change.pending.pop(address, None)
        slot.set(value)


def _remove_key(change: Change, slot: Slot, address: str) -> None:
    slot.clear()
    for each in list(change.pending):
        if f"{each}.".startswith(f"{address}."):
            del change.pending[each]


def _revert(change: Change, address: str, good: Draft) -> None:
    """A key that the good draft lacks gives way to the keys that it replaced."""
    slot = change.slot(address)
    if change.pending.pop(address, None) is not None or not slot.steps:
        return
    with suppress(GoneError):
        earlier = slot_at(good.entries, address)
        replaced = earlier.displaced(slot.value)
        if earlier.value is not None:
            slot.set(earlier.value)
        elif not slot.is_part_name:
            slot.clear()
        for rival in replaced:
            Slot(slot.part, rival.steps).set(rival.value)


def _retry_names(change: Change) -> None:
    """A name that was refused as taken may be free by now."""
    for address, each in list(change.pending.items()):
        with suppress(GoneError):
            if each.text and change.slot(address).is_part_name:
                type_into(change, address, each.text, {})


def _forget_gone_fields(change: Change) -> None:
    for address in list(change.pending):
        try:
            change.slot(address)
        except GoneError:
            del change.pending[address]
