"""The models of a section, compiled and ready for the solver."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.models import MODEL_KINDS, NONE
from tubesim.correlations.catalogue import Model, Setting, find_model
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.solver.slots import fill_slots


class Choices(NamedTuple):
    models: dict[str, Model]  # by kind; those that are off or cannot come into play are absent
    setting: Setting
    slots: np.ndarray


def choices_for(section: Section, fluid: Fluid, heats: bool, cools: bool) -> Choices:
    """Only models that the run can use are compiled, and asked whether they accept the fluid."""
    unused: tuple[str, ...] = () if cools else ("condensation",)
    unused += () if heats else ("dryout", "post_dryout", "chf")
    unused += () if fluid.table.constants["has_glide"][0] else ("mixture",)
    ids = vars(section.models)
    models = tuple(
        find_model(kind, ids[kind])
        for kind in MODEL_KINDS
        if ids[kind] != NONE and kind not in unused
    )
    solid = section.heat_sink or section.wall
    setting = Setting(fluid.name, fluid.is_blend, (solid and solid.material) or "")
    # A user's function may read a constant that has changed since the last run.
    prepare = _remembered if all(model.built_in for model in models) else _prepare
    try:
        return prepare(models, setting)
    except InputError as error:
        culprit = next(model for model in models if _is_refused(model, setting))
        key = section.place.label(f"models.{culprit.kind}")
        raise InputError(f'{key} = "{culprit.id}": {error}') from None


def _is_refused(model: Model, setting: Setting) -> bool:
    try:
        _prepare((model,), setting)
    except InputError:
        return True
    return False


def _prepare(models: tuple[Model, ...], setting: Setting) -> Choices:
    by_kind = {model.kind: model for model in models}
    marched = {kind: model for kind, model in by_kind.items() if kind != "regime_map"}
    return Choices(by_kind, setting, fill_slots(marched, setting))


_remembered = lru_cache(maxsize=1024)(_prepare)
