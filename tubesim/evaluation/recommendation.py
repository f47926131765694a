"""The recommended model for each of a set of states."""

from typing import NamedTuple

import numpy as np

from tubesim.correlations.catalogue import Model, find_model
from tubesim.correlations.recommended import RULES, SegmentFacts, recommend
from tubesim.evaluation.states import States
from tubesim.quantities.errors import InputError


class Choice(NamedTuple):
    model: Model
    rows: np.ndarray  # a mask over the states
    reason: str  # that of the first of those rows


def recommended_models(kind: str, states: States) -> list[Choice]:
    """Each model that the rules choose, with its rows. The flux's sign tells heated from cooled."""
    samples = states.samples
    is_sized = not len(samples) or not np.isnan(samples["diameter"]).all()
    if not is_sized and any(rule.kind == kind for rule in RULES):
        reason = "Give diameter, or the sizes of another shape."
        message = f"The recommended {kind} model depends on the channel's size. {reason}"
        raise InputError(message, key="diameter", reason=reason)
    names = ("molar_mass", "rho_l", "rho_v", "sigma", "diameter", "inclination")
    facts = SegmentFacts(
        states.fluid.name,
        **{name: samples[name] for name in names},
        microfin=states.is_finned,
        heated=samples["heat_flux"] > 0,
        cooled=samples["heat_flux"] < 0,
    )
    ids, reasons = recommend(kind, facts)
    return [
        Choice(find_model(kind, id), ids == id, reasons[np.argmax(ids == id)])
        for id in dict.fromkeys(ids)
    ]
