"""The choice of correlations: the `[models]` table, and what it leaves to the defaults."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any

from tubesim.case.keys.file_key import read_file_key
from tubesim.case.keys.kinds import Choice, Key, Number, Reading, Real, Text, as_list
from tubesim.case.keys.table import Table, defaults_of, keys_of
from tubesim.correlations import kinds
from tubesim.correlations.catalogue import RECOMMENDED, Kind, find_kind, find_model
from tubesim.correlations.fitted import FittedId, fitted_model, load_curve, load_fitted
from tubesim.correlations.measured_curve import is_a_table
from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError

NONE = "none"
PRESETS = (RECOMMENDED, NONE)


@dataclass(frozen=True)
class ModelName(Text):
    kind: str = ""
    optional: bool = False  # "none" switches it off

    def read(self, value: Any, reading: Reading) -> str:
        if isinstance(value, Mapping) and "file" in value:
            answers, reader = ("sheet", "decimal", "columns"), partial(load_curve, self.kind)
            return read_file_key(self.kind, value, answers, reader, reading).id
        if isinstance(value, Mapping):
            return fitted_model(self.kind, value).id
        name = super().read(os.fspath(value) if isinstance(value, os.PathLike) else value, reading)
        if name.lower().endswith(".json"):
            return load_fitted(self.kind, reading.path(name)).id
        if is_a_table(name):
            return self.read({"file": name}, reading)
        if self.optional and name.lower() == NONE:
            return NONE
        return find_model(self.kind, name).id

    def write(self, value: Any, with_units: bool) -> Any:
        """A fitted model is written out whole, so that the case outlives its file."""
        return copy.deepcopy(value.data) if isinstance(value, FittedId) else value

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "object"]}

    def summary(self) -> str:
        return "model id" + (" or `none`" if self.optional else "")


def _model(kind: Kind, description: str, optional: bool = False) -> ModelName:
    return ModelName(
        description, default=find_kind(kind.name).default, kind=kind.name, optional=optional
    )


@dataclass(frozen=True)
class Plugins(Key):
    def read(self, value: Any, reading: Reading) -> tuple[str, ...]:
        typed = [value] if isinstance(value, str | os.PathLike) else as_list(value, '["mine.py"]')
        if not all(isinstance(path, str | os.PathLike) for path in typed):
            raise InputError("Each entry must be the path of a Python file, in quotes.")
        paths = tuple(reading.path(path) for path in typed)
        new = [path for path in paths if path not in reading.allowed_plugins]
        if new and not reading.allow_plugins:
            raise InputError(
                "Plug-ins are code, and a case never runs code by itself. If you trust them, load "
                f"the case with {argument('allow_plugins', True)}."
            )
        if new:
            from tubesim.correlations.plugins import load_plugins

            load_plugins(new)
        return paths

    def write(self, value: Any, with_units: bool) -> Any:
        return list(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["array", "string"], "items": {"type": "string"}}

    def summary(self) -> str:
        return "list of paths"


Id = str | None


class Models(Table):
    # First, because keys are read in this order and the others may name a plug-in's model.
    plugins: Annotated[
        tuple[str, ...],
        Plugins("Python files that register models. Top level only; needs `--allow-plugins`."),
    ] = ()
    preset: Annotated[
        str | None,
        Choice(
            "The defaults of the models below. `none` takes a single published model of each kind.",
            options=PRESETS,
            default=RECOMMENDED,
        ),
    ] = None
    boiling: Annotated[
        Id,
        _model(kinds.boiling, "Saturated flow boiling, or the table of a measured boiling curve."),
    ] = None
    condensation: Annotated[Id, _model(kinds.condensation, "Condensation.")] = None
    friction: Annotated[Id, _model(kinds.friction, "Two-phase friction.")] = None
    void_fraction: Annotated[Id, _model(kinds.void_fraction, "Void fraction.")] = None
    dryout: Annotated[Id, _model(kinds.dryout, "Quality at which dryout starts.", True)] = None
    single_phase: Annotated[
        Id, _model(kinds.single_phase, "Liquid or vapour alone; `developed` has no entrance.")
    ] = None
    boiling_onset: Annotated[Id, _model(kinds.boiling_onset, "Onset of nucleate boiling.")] = None
    subcooled_boiling: Annotated[
        Id, _model(kinds.subcooled_boiling, "Boiling in a subcooled liquid.", True)
    ] = None
    post_dryout: Annotated[Id, _model(kinds.post_dryout, "Heat transfer after dryout.")] = None
    supercritical: Annotated[
        Id, _model(kinds.supercritical, "Heat transfer above the critical pressure.")
    ] = None
    chf: Annotated[Id, _model(kinds.chf, "Critical heat flux.", True)] = None
    regime_map: Annotated[Id, _model(kinds.regime_map, "Flow-regime map.")] = None
    mixture: Annotated[Id, _model(kinds.mixture, "Correction for a blend's glide.")] = None
    true_quality: Annotated[
        Id,
        ModelName(
            "Adds the vapour of subcooled boiling to the void fraction: `levy_1967`.",
            kind=kinds.true_quality.name,
            optional=True,
        ),
    ] = None
    htc_multiplier: Annotated[
        Real,
        Number("Your calibration of the two-phase or supercritical h.", positive=True, default=1.0),
    ] = None
    friction_multiplier: Annotated[
        Real, Number("Your calibration of the two-phase friction.", positive=True, default=1.0)
    ] = None
    dryout_multiplier: Annotated[
        Real, Number("Your calibration of the dryout quality.", positive=True, default=1.0)
    ] = None
    chf_multiplier: Annotated[
        Real, Number("Your calibration of the critical heat flux.", positive=True, default=1.0)
    ] = None
    onset_superheat: Annotated[
        Real,
        Number("A measured wall superheat at which boiling starts.", "onset_superheat", low=0),
    ] = None


NAMED_KINDS = tuple(name for name, key in keys_of(Models).items() if isinstance(key, ModelName))
MODEL_KINDS = tuple(kind for kind in NAMED_KINDS if kind in defaults_of(Models))  # every run's


@cache
def default_models(shape: str, preset: str | None = None) -> dict[str, Any]:
    """The keys of `Models` for a channel of this shape, where the case gives only its preset."""
    if preset != NONE:
        return defaults_of(Models)
    published = {kind: find_kind(kind).published for kind in MODEL_KINDS}
    return defaults_of(Models) | published | (MICROFIN_DEFAULTS if shape == "microfin" else {})
