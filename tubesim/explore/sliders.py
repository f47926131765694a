"""Which sliders are offered: none that makes the case wrong whichever way it is moved."""

import numpy as np

from tubesim.case import describe_key, problems, with_columns
from tubesim.case.keys.kinds import Number
from tubesim.explore.change import Change
from tubesim.explore.draft import Draft
from tubesim.explore.faults import case_error
from tubesim.explore.files import PageReader
from tubesim.explore.form import Field
from tubesim.explore.slots import slot_at
from tubesim.explore.ties import HEIGHT_KEYS
from tubesim.explore.typed import type_into
from tubesim.quantities.units import convert

_NUDGE = 3  # steps of the slider
_MOST_TRIED = 300  # sliders: the work grows with the square of their number


def stuck_sliders(draft: Draft, fields: list[Field], reader: PageReader) -> set[str]:
    """The addresses of the numbers that the rest of a valid case fixes, such as a loop's slopes.

    Every slider is nudged down and up in one case with columns, which has two rows for each.
    """
    sliding = [f for f in fields if f.slider and isinstance(f.declared, Number)][:_MOST_TRIED]
    sliding = [f for f in sliding if isinstance(describe_key(draft.case, f.key).declared, Number)]
    columns, texts = {}, []
    for index, field in enumerate(sliding):
        assert field.slider is not None and isinstance(field.declared, Number)
        value, _, _, step, unit, _ = field.slider
        shown = np.full(2 * len(sliding), value)
        shown[2 * index : 2 * index + 2] += np.array([-_NUDGE, _NUDGE]) * step
        columns[field.key] = convert(shown, unit, field.declared.quantity)
        texts.append([f"{each:.10g} {unit}" for each in shown[2 * index : 2 * index + 2]])
    wrong = np.zeros(2 * len(sliding), bool)
    for problem in problems(with_columns(draft.case, columns)):
        wrong |= problem.mask
    both_ways = wrong[::2] & wrong[1::2]
    return {
        field.address
        for field, nudges, both in zip(sliding, texts, both_ways, strict=True)
        if both and not any(_is_followed(draft, field.address, text, reader) for text in nudges)
    }


def _is_followed(draft: Draft, address: str, text: str, reader: PageReader) -> bool:
    """Whether another length follows this value, so that the case stays valid."""
    if slot_at(draft.entries, address).steps not in HEIGHT_KEYS:
        return False
    type_into(change := Change(draft, reader), address, text, {})
    return address not in change.pending and not case_error(change.case())
