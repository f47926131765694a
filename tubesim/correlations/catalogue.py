"""Finding a model by what a user typed. Other packages reach the models through this module."""

from tubesim.correlations.fitted import load_curve, load_fitted
from tubesim.correlations.measured_curve import is_a_table
from tubesim.correlations.microfin import microfin_choice
from tubesim.correlations.model import RECOMMENDED, Correlation, Kind, Model, Setting
from tubesim.correlations.ranges import ingredients_in, quantities_in
from tubesim.correlations.registry import find_kind, ids_meant_by, kinds, other_kinds_hint
from tubesim.quantities.errors import InputError, did_you_mean

__all__ = [
    "RECOMMENDED",
    "Correlation",
    "Kind",
    "Model",
    "Setting",
    "find_kind",
    "find_model",
    "kinds",
]


def find_model(kind: str, name: str) -> Model:
    """The model with this id, or in this fitted-model file or table of a boiling curve.

    An id's letter case, and its year if only one fits, do not matter. Every kind takes
    "recommended", which is its default.
    """
    entries = find_kind(kind).entries
    if found := entries.get(name) or find_kind(kind).fitted.get(name):
        return found
    if name.lower().endswith(".json"):
        return load_fitted(kind, name)
    if is_a_table(name):
        return load_curve(kind, name)
    if name.strip().lower() == RECOMMENDED:
        return entries[find_kind(kind).default]
    fits = ids_meant_by(name, entries)
    if len(fits) == 1:
        return entries[fits[0]]
    if fits:
        raise InputError(f'"{name}" could be {" or ".join(fits)}. Give the year.')
    hint = did_you_mean(name, entries) + other_kinds_hint(name)
    raise InputError(
        f'There is no {kind} model "{name}".{hint} `tubesim models {kind}` lists them.'
    )


def model_for_tube(model: Model, fluid: str, is_finned: bool) -> Model:
    """The model that serves in this tube: a joined one gives way to one that knows micro-fins."""
    choice = microfin_choice(model.kind, fluid) if is_finned and model.ingredients else None
    return find_model(model.kind, choice) if choice else model


def models_with_weight(model: Model, flags: int) -> list[Model]:
    """The published models behind the values that left these flags. See `ranges`."""
    if not model.ingredients:
        return [model]
    weighted = ingredients_in(flags, model.ingredients)
    return [find_model(model.kind, ingredient.id) for ingredient in weighted]


def ranges_left(model: Model, flags: int) -> dict[Model, list[str]]:
    """Each published model that these flags put outside its range, with the quantities."""
    found = {
        each: [name for name in quantities_in(flags) if name in each.valid.stated()]
        for each in models_with_weight(model, flags)
    }
    return {each: names for each, names in found.items() if names}
