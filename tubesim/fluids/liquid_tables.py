"""The tables of a liquid that never boils. Only the builder's process imports this.

They have the layout of any fluid's. In place of the saturated liquid, each row holds the liquid at
the highest temperature of its data, and the liquid table reaches from there down to freezing. So a
"quality" of -1 is the coldest state and 0 the hottest. `never_boils` ends a run there: the vapour's
entries only repeat the liquid's, and no result comes from them.
"""

import re
from contextlib import suppress

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import CubicSpline

from tubesim.fluids import table as layout
from tubesim.fluids.fluid import Liquid, listed, pack
from tubesim.fluids.liquid_names import LiquidName, why_unusable
from tubesim.fluids.samples import logit, pressure_grid
from tubesim.quantities.errors import InputError

LOWEST_PRESSURE, HIGHEST_PRESSURE = 1e3, 2e7
_GRID_POLE = 10 * HIGHEST_PRESSURE  # stands for p_crit, which only spaces the rows
_ROWS, _SINGLE_PHASE_ROWS, _SAMPLES = 1025, 129, 400
_COLUMNS_PER_KELVIN = 4  # they are coarsest at the cold end, where the viscosity is steepest
_SAMPLED_AT = (5e7, 1e8)  # Pa: above any vapour pressure, below which CoolProp refuses a state
_OUTPUTS = {"rho": "D", "mu": "V", "k": "L", "cp": "C"}
# Alcohols and ammonia lower the boiling point of water. Salts and glycols raise it.
_VOLATILE_SOLUTES = r"M(EA|MA|AM)2?|VMA"


def liquid_entry(name: LiquidName, fingerprint: str) -> bytes:
    """The bytes from which `fluid.unpack` makes the `Fluid`."""
    if reason := why_unusable(name.substance):
        raise InputError(f"{name.label} cannot be used: {reason}.")
    fluid, freezing = name.in_coolprop, None
    with suppress(ValueError):  # only most of the solutions have one
        freezing = PropsSI("T_freeze", fluid)
    lowest, highest = max(PropsSI("Tmin", fluid), freezing or 0.0), PropsSI("Tmax", fluid)
    temperature = np.linspace(highest, lowest, _SAMPLES)
    properties = {key: _sampled(fluid, output, temperature) for key, output in _OUTPUTS.items()}
    if lacking := [f"{key}_l" for key, values in properties.items() if not (values > 0).all()]:
        raise InputError(f"{name.label} cannot be used: CoolProp lacks its {listed(lacking)}.")
    source = f"CoolProp {CoolProp.__version__}"
    return pack(
        _tabulated(fluid, temperature, properties),
        name=fluid,
        label=name.label,
        fingerprint=fingerprint,
        is_blend=False,
        p_triple=None,
        t_limit=None,
        range_end="data",
        sources={f"{key}_l": source for key in _OUTPUTS},
        warnings=[],
        bridged=[],
        comparisons=[],
        account="",
        liquid=Liquid(name.composition, lowest, highest, freezing, *_boiling(name, temperature)),
    )


def _sampled(
    fluid: str, output: str, temperature: np.ndarray, pressure: float = _SAMPLED_AT[0]
) -> np.ndarray:
    """NaN where CoolProp has no value."""
    try:
        values = PropsSI(output, "T", temperature, "P", pressure, fluid)
    except ValueError:
        return np.full(len(temperature), np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _tabulated(
    fluid: str, temperature: np.ndarray, properties: dict[str, np.ndarray]
) -> layout.PropertyTable:
    """`temperature` falls. Of the properties only h depends on the pressure, and that linearly."""
    first, second = (_sampled(fluid, "H", temperature, p) for p in _SAMPLED_AT)
    per_pascal = (second - first) / (_SAMPLED_AT[1] - _SAMPLED_AT[0])

    def isobars(count: int) -> np.ndarray:
        pressure = pressure_grid(LOWEST_PRESSURE, HIGHEST_PRESSURE, _GRID_POLE, count)
        return first + per_pascal * (pressure[:, None] - _SAMPLED_AT[0])

    rows, enthalpy = np.zeros(_ROWS, layout.SATURATION), isobars(_ROWS)
    rows["t_bubble"], rows["h_l"] = temperature[0], enthalpy[:, 0]
    rows["h_lv"] = rows["liquid_span"] = rows["vapour_span"] = enthalpy[:, 0] - enthalpy[:, -1]
    for key, values in properties.items():
        rows[f"{key}_l"] = rows[f"{key}_v"] = values[0]

    depths = np.linspace(0, 1, max(int(_COLUMNS_PER_KELVIN * np.ptp(temperature)), 300)) ** 2
    nodes = np.zeros((2, _SINGLE_PHASE_ROWS, len(depths)), layout.SINGLE_PHASE)
    relative = np.transpose(
        [temperature - temperature[0], *(values / values[0] for values in properties.values())]
    )
    for row, h in enumerate(isobars(_SINGLE_PHASE_ROWS)):
        found = CubicSpline((h[0] - h) / (h[0] - h[-1]), relative)(depths)
        for key, values in zip(("temperature", *properties), found.T, strict=True):
            nodes[key][:, row] = values
    nodes["temperature"][layout.VAPOUR] *= -1

    by_temperature = np.zeros(len(temperature), layout.AT_TEMPERATURE)
    by_temperature["prandtl_l"] = (properties["cp"] * properties["mu"] / properties["k"])[::-1]
    u_min, u_max = logit(np.array([LOWEST_PRESSURE, HIGHEST_PRESSURE]), _GRID_POLE)
    constants = np.zeros(1, layout.CONSTANTS)
    for key, value in {
        "p_crit": _GRID_POLE,
        "p_min": LOWEST_PRESSURE,
        "p_max": HIGHEST_PRESSURE,
        "u_min": u_min,
        "u_span": u_max - u_min,
        "t_min": temperature[-1],
        "t_max": temperature[0],
        "never_boils": True,
    }.items():
        constants[key] = value
    return layout.PropertyTable(constants, rows, nodes, by_temperature)


def _boiling(name: LiquidName, temperature: np.ndarray) -> tuple[str, list[float], list[float]]:
    """Whose boiling curve the liquid is judged by, and that curve's temperatures and pressures."""
    if name.fraction is not None and not re.fullmatch(_VOLATILE_SOLUTES, name.substance):
        t = np.linspace(273.16, 645.0, 150)
        return "water", t.tolist(), PropsSI("P", "T", t, "Q", 0, "Water").tolist()
    t = temperature[::-3]
    with suppress(ValueError):
        pressure = PropsSI("P", "T", t, "Q", 0, name.in_coolprop)
        known = np.isfinite(pressure) & (pressure > 0)
        if known.sum() > 1 and (np.diff(pressure[known]) > 0).all():
            return name.label, t[known].tolist(), pressure[known].tolist()
    return "", [], []
