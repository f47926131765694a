"""Reasons to doubt a model that hold wherever it is used, in a run or at a point."""

from functools import lru_cache

from tubesim.correlations.catalogue import Model
from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import NOTABLE_GLIDE

_CHANGED_BY_FINS = (*MICROFIN_DEFAULTS, "dryout", "chf", "supercritical")


def title_of(model: Model) -> str:
    return f"The {model.kind.replace('_', ' ').replace('chf', 'CHF')} model {model.id}"


def assumption_of(model: Model) -> str:
    """For states that give a model with a `usual_superheat` neither that nor the flux."""
    return (
        f"{title_of(model)} depends on the wall's temperature here, which is taken as "
        f"{model.usual_superheat:g} K from saturation. Give heat_flux or wall_superheat."
    )


@lru_cache(maxsize=256)
def doubts_about(model: Model, fluid: Fluid, finned: bool) -> dict[str, str]:
    """A sentence for each warning code."""
    title, doubts = title_of(model), {}
    if not model.suits(fluid.name):
        fitted = model.fluids or "other fluids"
        doubts["model_fluid"] = f"{title} was fitted to {fitted}, not to {fluid.label}."
    if finned and not model.microfin and model.kind in _CHANGED_BY_FINS:
        doubts["smooth_tube_model"] = f"{title} is for smooth walls, and ignores the fins."
    glides = fluid.table.saturation["glide"].max() > NOTABLE_GLIDE
    if model.kind == "boiling" and glides and not model.handles_glide:
        text = f"{title} has no correction for the glide of {fluid.label}, and will read high."
        doubts["glide_ignored"] = text
    if model.grade == "C" and not model.ingredients:  # a joined model's grade is that of its joins
        text = f"{title} is unverified: its equations could not be checked against their source."
        doubts["unverified_model"] = text
    return doubts
