"""What `size` has to say about `models.preset`: a jump beside its answer, or a way out."""

import numpy as np

from tubesim.case import sections
from tubesim.case.keys import listed
from tubesim.case.models import has_preset
from tubesim.run.columns import run_columns
from tubesim.run.preset import would_change
from tubesim.studies.sizing.trials import Trials

NEAR = 0.02  # of each unknown's range


def jumps_near(trials: Trials, row: int) -> list[str]:
    """A sentence for each unknown in which a small change gives a design other models."""
    question = trials.question
    if not any(has_preset(section.models) for section in sections(question.case)):
        return []
    unknowns = question.unknowns
    designs = np.tile(trials.values[row], (2 * len(unknowns) + 1, 1))
    for place, unknown in enumerate(unknowns):
        shares = unknown.share(trials.values[row, place]) + np.array([-NEAR, NEAR])
        designs[2 * place : 2 * place + 2, place] = unknown.at(np.clip(shares, 0, 1))
    columns = {unknown.key: values for unknown, values in zip(unknowns, designs.T, strict=True)}
    *beside, own = run_columns(question.case, columns, len(designs)).labelled_choices().spelt_out()
    notes = []
    for index, choices in enumerate(beside):
        if others := [choice for choice in choices.split() if choice not in own.split()]:
            unknown, names = unknowns[index // 2], [c.replace("=", " model ") for c in others]
            notes.append(
                f"This design lies beside a jump between models: at {unknown.key} = "
                f"{unknown.show(designs[index, index // 2], 4)} the preset takes the "
                f"{listed(names, 'and the')}. Name the models, and size it again."
            )
    return notes


def way_out(trials: Trials, row: int) -> str:
    """For a search that failed: the defaults that the preset would replace in this design."""
    if trials.status[row] == "invalid":
        return ""
    kinds = would_change(trials.question.design(trials.values[row], 12))
    if not kinds:
        return ""
    return (
        f" The default {listed(kinds, 'and')} model{'s' * (len(kinds) > 1)} may be to blame: "
        'try models.preset = "recommended".'
    )
