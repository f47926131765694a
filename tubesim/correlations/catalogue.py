"""Finding a model by what a user typed. Other packages reach the models through this module."""

from tubesim.correlations.fitted import load_fitted
from tubesim.correlations.model import Correlation, Kind, Model, Setting
from tubesim.correlations.registry import find_kind, ids_meant_by, kinds, other_kinds_hint
from tubesim.quantities.errors import InputError, did_you_mean

__all__ = ["Correlation", "Kind", "Model", "Setting", "find_kind", "find_model", "kinds"]


def find_model(kind: str, name: str) -> Model:
    """The model with this id, or in this fitted-model file.

    An id's letter case, and its year if only one fits, do not matter.
    """
    entries = find_kind(kind).entries
    if found := entries.get(name) or find_kind(kind).fitted.get(name):
        return found
    if name.lower().endswith(".json"):
        return load_fitted(kind, name)
    fits = ids_meant_by(name, entries)
    if len(fits) == 1:
        return entries[fits[0]]
    if fits:
        raise InputError(f'"{name}" could be {" or ".join(fits)}. Give the year.')
    hint = did_you_mean(name, entries) + other_kinds_hint(name)
    raise InputError(
        f'There is no {kind} model "{name}".{hint} `tubesim models {kind}` lists them.'
    )
