"""What can be measured, which columns each such measurement needs, and telling which it is."""

import re
from typing import NamedTuple

from tubesim.lab.names import DEFICIT, END_PRESSURES, INLET_STATES
from tubesim.lab.picking import Picker
from tubesim.quantities.errors import InputError, did_you_mean, quoted

Alternatives = tuple[str, ...]

_FLOW = ("mass_flux", "mass_flow")
_STATE = ("pressure", "saturation_temperature")
_FLUX, _QUALITY, _LENGTH, _POSITION = ("heat_flux",), ("quality",), ("length",), ("position",)
_HTC = ("htc", "wall_temperature")
_THERMAL = ("heat_flux", "wall_superheat")
_AT_OUTLET = ("outlet_pressure", *_STATE, "outlet_saturation_temperature", "inlet_pressure")
# The outlet quality and the measured flux give the inlet state, if nothing else does.
_SUBCOOLED = (DEFICIT, *INLET_STATES[:3], "inlet_enthalpy", "outlet_quality", "quality")


class Subject(NamedTuple):
    models: str  # the kind of model that is tested
    measured: Alternatives  # the first is what is compared
    required: tuple[Alternatives, ...]
    optional: tuple[Alternatives, ...] = ()


_LOCAL = (_FLOW, _STATE, _QUALITY)
SUBJECTS = {
    "boiling": Subject("boiling", _HTC, (*_LOCAL, _THERMAL), (_LENGTH, _POSITION)),
    "condensation": Subject("condensation", _HTC, _LOCAL, (_THERMAL, _LENGTH, _POSITION)),
    "post_dryout": Subject(
        "post_dryout", _HTC, (*_LOCAL, _THERMAL), (_POSITION, ("dryout_position",))
    ),
    "friction": Subject("friction", ("friction_gradient",), _LOCAL, (_FLUX,)),
    "pressure_drop": Subject(
        "friction",
        ("pressure_drop",),
        (_LENGTH, (*_FLOW, "volume_flow"), END_PRESSURES, INLET_STATES),
        (("heat_flux", "power"), ("outlet_quality", "quality")),
    ),
    "dryout": Subject("dryout", ("dryout_quality",), (_FLOW, _STATE, _FLUX), (_LENGTH,)),
    "chf": Subject(
        "chf",
        ("critical_heat_flux",),
        (_FLOW, _AT_OUTLET, _LENGTH, _SUBCOOLED),
        (("outlet_quality", "quality"),),
    ),
    "void_fraction": Subject("void_fraction", ("void_fraction",), _LOCAL),
    "regime_map": Subject("regime_map", ("flow_regime",), _LOCAL, (_FLUX,)),
}

# A whole-channel drop, a void fraction or a regime often just stands beside what was studied.
_FIRST = ("boiling", "friction", "dryout", "chf")
_SECOND = ("pressure_drop", "void_fraction", "regime_map")


def checked_kind(typed: str) -> str:
    kind = re.sub(r"[\s-]+", "_", str(typed).strip().lower())
    if kind not in SUBJECTS:
        raise InputError(
            f"There is no kind of measurement {quoted(typed)}.{did_you_mean(kind, SUBJECTS)} "
            f"The kinds are {', '.join(SUBJECTS)}."
        )
    return kind


def inferred_kind(picker: Picker) -> str:
    """From the measured column. A heat transfer coefficient is taken as boiling's."""
    tests = ((picker.is_told, _FIRST + _SECOND), (picker.has, _FIRST), (picker.has, _SECOND))
    for test, kinds in tests:
        found = [kind for kind in kinds if test(SUBJECTS[kind].measured[0])]
        if len(found) > 1:
            names = " and ".join(SUBJECTS[kind].measured[0] for kind in found)
            options = " or ".join(f"--kind {kind}" for kind in found)
            raise InputError(f"{picker.table.source} has {names}. Choose one with {options}.")
        if found == ["boiling"] and not any(picker.has(n) or n in picker.given for n in _THERMAL):
            raise InputError(
                f"{picker.table.source} has htc but no heat_flux. For condensation add --kind "
                'condensation. For boiling add --column "heat_flux=HEADER", or --set it.'
            )
        if found:
            return found[0]
    if picker.has("wall_temperature"):
        return "post_dryout" if picker.has("dryout_position") else "boiling"
    raise picker.absence(*(SUBJECTS[kind].measured[0] for kind in _FIRST + _SECOND), settable=False)
