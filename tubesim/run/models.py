"""The models of a section: those compiled for it, those in play, and those that were called."""

from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware.layout import with_sections
from tubesim.case.schema.models import NAMED_KINDS, NONE, Models
from tubesim.correlations.catalogue import Model, Setting, find_model, model_for_tube
from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.liquid import TWO_PHASE_KINDS
from tubesim.run.outside import Outside
from tubesim.solver.march import records
from tubesim.solver.march.model_pointers import pointers_to

_WHEN_COOLED: tuple[str, ...] = ("condensation",)
_OF_A_HOT_WALL = ("dryout", "post_dryout", "chf", "true_quality")
_WHEN_HEATED = ("boiling", "boiling_onset", "subcooled_boiling", *_OF_A_HOT_WALL)
# The notes of the march that show a kind of model to have been called on.
_CALLED_WITH = {
    "boiling": records.BOILED,
    "dryout": records.BOILED | records.PAST_DRYOUT,
    "condensation": records.CONDENSED,
    "post_dryout": records.PAST_DRYOUT,
    "single_phase": records.SINGLE_PHASE,
    "supercritical": records.SUPERCRITICAL_HEAT,
}


class SectionModels(NamedTuple):
    by_kind: dict[str, Model]  # those that are off or cannot come into play are absent
    setting: Setting
    pointers: np.ndarray


_ids_by_kind = itemgetter(*NAMED_KINDS)
_prepared: dict[tuple[Any, ...], SectionModels] = {}
_MOST_PREPARED = 1024


def with_models_for(item: Any, fluid: Fluid) -> Any:
    """A layout, or any part of one, with the models that serve this fluid in each section.

    A liquid that never boils keeps only its single-phase model.
    """
    return with_sections(item, lambda section: _with_own_models(section, fluid))


def _with_own_models(section: Section, fluid: Fluid) -> Section:
    changes: dict[str, str | None] = {}
    if section.channel.fins is not None:
        for kind in MICROFIN_DEFAULTS:
            named = find_model(kind, getattr(section.models, kind))
            changes[kind] = model_for_tube(named, fluid.name, True).id
    if fluid.never_boils:
        changes |= dict.fromkeys(TWO_PHASE_KINDS)
    if not changes:
        return section
    return section._replace(models=Models.unchecked(vars(section.models) | changes))


def models_for(section: Section, fluid: Fluid, heats: bool, cools: bool) -> SectionModels:
    """Only models that the run can use are compiled, and asked whether they accept the fluid."""
    ids, solid = _ids_by_kind(vars(section.models)), section.heat_sink or section.wall
    material = (solid and solid.material) or ""
    choice = ids, fluid.fingerprint, material, bool(heats), bool(cools)
    if known := _prepared.get(choice):
        return known
    unused = () if cools else _WHEN_COOLED
    unused += () if heats else _OF_A_HOT_WALL
    unused += () if fluid.table.constants["has_glide"][0] else ("mixture",)
    unused += () if fluid.has_supercritical_table else ("supercritical",)
    models = tuple(
        find_model(kind, id)
        for kind, id in zip(NAMED_KINDS, ids, strict=True)
        if id not in (None, NONE) and kind not in unused
    )
    setting = Setting(fluid.name, fluid.is_blend, material)
    try:
        found = _prepare(models, setting)
    except InputError as error:
        culprit = next(model for model in models if _is_refused(model, setting))
        key = f"models.{culprit.kind}"
        label = f'{section.place.label(key)} = "{culprit.id}"'
        raise error.within(label, section.place.key(key)) from None
    # A user's function may read a constant that has changed by the next run.
    if all(model.built_in for model in models):
        if len(_prepared) >= _MOST_PREPARED:
            _prepared.clear()
        _prepared[choice] = found
    return found


def _is_refused(model: Model, setting: Setting) -> bool:
    try:
        _prepare((model,), setting)
    except InputError:
        return True
    return False


def _prepare(models: tuple[Model, ...], setting: Setting) -> SectionModels:
    by_kind = {model.kind: model for model in models}
    marched = {kind: model for kind, model in by_kind.items() if kind != "regime_map"}
    return SectionModels(by_kind, setting, pointers_to(marched, setting))


def in_play(section: Section, models: SectionModels, runs: np.ndarray | None) -> dict[str, str]:
    """The id of each kind of model that can bear on a section, given which way its heat flowed.

    `runs` holds the section's lanes. If it is None, they were never reached, and only an imposed
    heat tells.
    """
    heated, cooled = "post_dryout" in models.by_kind, "condensation" in models.by_kind
    if runs is not None and runs["z"].any():
        gained = runs["end_enthalpy"] - runs["inlet_enthalpy"]
        heated &= bool(np.any((gained > 0) | was_called("boiling", runs)))
        cooled &= bool(np.any((gained < 0) | was_called("condensation", runs)))
    idle = {*(() if heated else _WHEN_HEATED), *(() if cooled else _WHEN_COOLED)}
    if not ((heated or cooled) and "mixture" in models.by_kind):
        idle.add("mixture")
    if "supercritical" not in models.by_kind:
        idle.add("supercritical")
    if runs is not None and runs["z"].any():
        idle |= _idle_at_this_pressure(runs)
    return {kind: id for kind, id in ids_of(section).items() if kind not in idle}


def _idle_at_this_pressure(runs: np.ndarray) -> set[str]:
    """The kinds for the side of the critical pressure that these lanes were never on."""
    notes = int(np.bitwise_or.reduce(runs["notes"]))
    if not notes & records.ABOVE_CRITICAL:
        return {"supercritical"}
    boiled = was_called("boiling_onset", runs).any()
    if notes & (records.TWO_PHASE | records.CONDENSED) or boiled:
        return set()
    return set(TWO_PHASE_KINDS) - {"supercritical"}


def ids_of(section: Section) -> dict[str, str]:
    """The id of each kind of model that a section has."""
    return {kind: id for kind in NAMED_KINDS if (id := getattr(section.models, kind))}


def outside_ids(outside: Outside | None) -> dict[str, str]:
    """The id of each kind of model of the annulus or the fins around a channel."""
    return {model.kind: model.id for model in outside.models} if outside else {}


def was_called(kind: str, runs: np.ndarray) -> np.ndarray:
    """For each lane, whether the march called on this kind of model for a value that counted."""
    if kind not in NAMED_KINDS:  # one of the outside
        return runs["z"] > 0
    if kind == "chf":
        return runs["critical_heat_flux"] > 0
    if kind in ("boiling_onset", "subcooled_boiling", "true_quality"):
        return runs["boiling_onset_position"] >= 0
    return runs["notes"] & _CALLED_WITH.get(kind, records.TWO_PHASE) != 0
