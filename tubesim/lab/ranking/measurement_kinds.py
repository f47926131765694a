"""The kinds of measurement, the columns that each needs, and telling a table's kind from those."""

import re
from typing import NamedTuple

from tubesim.lab.column_names import END_PRESSURES, ENTHALPY_DEFICIT, INLET_STATES
from tubesim.lab.column_picker import ColumnPicker, assignment
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean, quoted

Alternatives = tuple[str, ...]

_FLOW = ("mass_flux", "mass_flow")
_STATE = ("pressure", "saturation_temperature")
_FLUX, _QUALITY, _LENGTH, _POSITION = ("heat_flux",), ("quality",), ("length",), ("position",)
_HTC = ("htc", "wall_temperature")
_BULK = ("fluid_temperature", "quality")
_THERMAL = ("heat_flux", "wall_superheat")
_AT_OUTLET = ("outlet_pressure", *_STATE, "outlet_saturation_temperature", "inlet_pressure")
# The outlet quality and the measured flux give the inlet state, if nothing else does.
_SUBCOOLED = (ENTHALPY_DEFICIT, *INLET_STATES[:3], "inlet_enthalpy", "outlet_quality", "quality")


class MeasurementKind(NamedTuple):
    models: str  # the kind of model that is tested
    measured: Alternatives  # the first is what is compared
    required: tuple[Alternatives, ...]
    optional: tuple[Alternatives, ...] = ()


_LOCAL = (_FLOW, _STATE, _QUALITY)
MEASUREMENT_KINDS = {
    "boiling": MeasurementKind("boiling", _HTC, (*_LOCAL, _THERMAL), (_LENGTH, _POSITION)),
    "condensation": MeasurementKind("condensation", _HTC, _LOCAL, (_THERMAL, _LENGTH, _POSITION)),
    "post_dryout": MeasurementKind(
        "post_dryout", _HTC, (*_LOCAL, _THERMAL), (_POSITION, ("dryout_position",))
    ),
    "single_phase": MeasurementKind(
        "single_phase", ("htc",), (_FLOW, _STATE, _BULK), (_FLUX, _LENGTH, _POSITION)
    ),
    "subcooled_boiling": MeasurementKind(
        "subcooled_boiling", ("htc",), (_FLOW, _STATE, _BULK, _FLUX), (_LENGTH, _POSITION)
    ),
    "supercritical": MeasurementKind(
        "supercritical",
        _HTC,
        (_FLOW, ("pressure",), ("fluid_temperature",), _FLUX),
        (("wall_temperature",), _LENGTH, _POSITION),
    ),
    "boiling_onset": MeasurementKind(
        "boiling_onset",
        ("onset_superheat", "onset_wall_temperature"),
        (_STATE, ("onset_heat_flux", "heat_flux")),
        (_FLOW,),
    ),
    "friction": MeasurementKind("friction", ("friction_gradient",), _LOCAL, (_FLUX,)),
    "pressure_drop": MeasurementKind(
        "friction",
        ("pressure_drop",),
        (_LENGTH, (*_FLOW, "volume_flow"), END_PRESSURES, INLET_STATES),
        (("heat_flux", "power", "heat_rate"), ("outlet_quality", "quality")),
    ),
    "dryout": MeasurementKind("dryout", ("dryout_quality",), (_FLOW, _STATE, _FLUX), (_LENGTH,)),
    "chf": MeasurementKind(
        "chf",
        ("critical_heat_flux",),
        (_FLOW, _AT_OUTLET, _LENGTH, _SUBCOOLED),
        (("outlet_quality", "quality"),),
    ),
    "void_fraction": MeasurementKind("void_fraction", ("void_fraction",), _LOCAL),
    "regime_map": MeasurementKind("regime_map", ("flow_regime",), _LOCAL, (_FLUX,)),
}

ONE_PHASE_BULK = ("single_phase", "subcooled_boiling")

# A table of h often lists a pressure drop, a void fraction or a regime too, so those come second.
_FIRST = ("boiling", "friction", "dryout", "chf")
_SECOND = ("pressure_drop", "void_fraction", "regime_map", "boiling_onset")


def checked_kind(typed: str) -> str:
    kind = re.sub(r"[\s-]+", "_", str(typed).strip().lower())
    kind = "boiling_onset" if kind in ("onset", "onb") else kind
    if kind not in MEASUREMENT_KINDS:
        hint = did_you_mean(kind, MEASUREMENT_KINDS)
        raise InputError(
            f"There is no kind of measurement {quoted(typed)}.{hint} "
            f"The kinds are {', '.join(MEASUREMENT_KINDS)}."
        )
    return kind


def inferred_kind(picker: ColumnPicker) -> str:
    """The kind that the measured column implies. An h is taken as boiling's."""
    tests = ((picker.is_assigned, _FIRST + _SECOND), (picker.has, _FIRST), (picker.has, _SECOND))
    for test, kinds in tests:
        found = [kind for kind in kinds if test(MEASUREMENT_KINDS[kind].measured[0])]
        if len(found) > 1:
            names = " and ".join(MEASUREMENT_KINDS[kind].measured[0] for kind in found)
            options = " or ".join(argument("kind", kind) for kind in found)
            raise InputError(f"{picker.table.source} has {names}. Choose one with {options}.")
        if found == ["boiling"] and picker.has("fluid_temperature") and not picker.has("quality"):
            return "single_phase"
        if found == ["boiling"] and not any(picker.has(n) or n in picker.given for n in _THERMAL):
            raise InputError(
                f"{picker.table.source} has htc but no heat_flux. For condensation add "
                f"{argument('kind', 'condensation')}. For boiling add {assignment('heat_flux')} "
                f"or {argument('heat_flux', 'VALUE')}.",
                key="heat_flux",
            )
        if found:
            return found[0]
    if picker.has("onset_wall_temperature"):
        return "boiling_onset"
    if picker.has("wall_temperature"):
        return "post_dryout" if picker.has("dryout_position") else "boiling"
    raise picker.absence(
        *(MEASUREMENT_KINDS[kind].measured[0] for kind in _FIRST + _SECOND), settable=False
    )
