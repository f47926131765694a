"""The tables of a liquid that never boils. Only the builder's process imports this.

They have the layout of any fluid's. In place of the saturated liquid, each row holds the liquid at
the highest temperature of its data, and the liquid table reaches from there down to freezing. So a
"quality" of -1 is the coldest state and 0 the hottest. `never_boils` ends a run there: the vapour's
entries only repeat the liquid's, and no result comes from them.
"""

import re
from contextlib import suppress
from typing import NamedTuple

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
_COLUMNS_PER_KELVIN = 5  # they are coarsest at the cold end, where the viscosity is steepest
_SAMPLED_AT = (5e7, 1e8)  # Pa: above any vapour pressure, below which CoolProp refuses a state
_OUTPUTS = {"rho": "D", "mu": "V", "k": "L"}  # none of these depends on the pressure
# Alcohols and ammonia lower the boiling point of water. Salts and glycols raise it.
_VOLATILE_SOLUTES = r"M(EA|MA|AM)2?|VMA"


class LiquidProperties(NamedTuple):
    """An incompressible liquid at a row of temperatures, in SI. NaN where CoolProp has no value.

    Its enthalpy is linear in the pressure, and so is its specific heat. Each has two rows: the
    value at zero pressure, and its change per pascal.
    """

    rho: np.ndarray
    mu: np.ndarray
    k: np.ndarray
    h: np.ndarray
    cp: np.ndarray


def liquid_properties(fluid: str, temperature: np.ndarray) -> LiquidProperties:
    """Sample one of CoolProp's incompressible liquids at rising temperatures, in K.

    The specific heat is the slope of the enthalpy along an isobar, so that it agrees with the
    energy balance. CoolProp's own is that slope from version 8.2, and ignores the pressure before.
    """
    low, high = (_sampled(fluid, "H", temperature, pressure) for pressure in _SAMPLED_AT)
    per_pascal = (high - low) / (_SAMPLED_AT[1] - _SAMPLED_AT[0])
    enthalpy = np.array([low - per_pascal * _SAMPLED_AT[0], per_pascal])
    specific_heat, known = np.full_like(enthalpy, np.nan), np.isfinite(per_pascal)
    if known.sum() > 1:
        spline = CubicSpline(temperature[known], enthalpy[:, known], axis=1)
        specific_heat[:, known] = spline(temperature[known], 1)
    others = {key: _sampled(fluid, output, temperature) for key, output in _OUTPUTS.items()}
    return LiquidProperties(**others, h=enthalpy, cp=specific_heat)


def liquid_entry(name: LiquidName, fingerprint: str) -> bytes:
    """The bytes from which `fluid.unpack` makes the `Fluid`."""
    if reason := why_unusable(name.substance):
        raise InputError(f"{name.label} cannot be used: {reason}.")
    fluid, freezing = name.in_coolprop, None
    with suppress(ValueError):  # only most of the solutions have one
        freezing = PropsSI("T_freeze", fluid)
    lowest, highest = max(PropsSI("Tmin", fluid), freezing or 0.0), PropsSI("Tmax", fluid)
    temperature = np.linspace(highest, lowest, _SAMPLES)
    liquid = LiquidProperties(*(v[..., ::-1] for v in liquid_properties(fluid, temperature[::-1])))
    needed = {"rho_l": liquid.rho, "mu_l": liquid.mu, "k_l": liquid.k, "cp_l": liquid.cp[0]}
    if lacking := [key for key, values in needed.items() if not (values > 0).all()]:
        raise InputError(f"{name.label} cannot be used: CoolProp lacks its {listed(lacking)}.")
    source = f"CoolProp {CoolProp.__version__}"
    return pack(
        _tabulated(temperature, liquid),
        name=fluid,
        label=name.label,
        fingerprint=fingerprint,
        is_blend=False,
        has_supercritical_states=False,
        p_triple=None,
        t_limit=None,
        range_end="data",
        sources=dict.fromkeys(needed, source),
        warnings=[],
        bridged=[],
        comparisons=[],
        account="",
        liquid=Liquid(
            name.composition, lowest, highest, freezing, *boiling_curve(name, temperature)
        ),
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


def _tabulated(temperature: np.ndarray, liquid: LiquidProperties) -> layout.PropertyTable:
    """The tables from the liquid's properties at these temperatures, which fall."""

    def on_isobars(count: int) -> tuple[np.ndarray, np.ndarray]:
        """The enthalpy and the specific heat, with a row for each of `count` pressures."""
        pressure = pressure_grid(LOWEST_PRESSURE, HIGHEST_PRESSURE, _GRID_POLE, count)[:, None]
        return liquid.h[0] + liquid.h[1] * pressure, liquid.cp[0] + liquid.cp[1] * pressure

    rows, (enthalpy, specific_heat) = np.zeros(_ROWS, layout.SATURATION), on_isobars(_ROWS)
    rows["t_bubble"], rows["h_l"] = temperature[0], enthalpy[:, 0]
    rows["h_lv"] = rows["liquid_span"] = rows["vapour_span"] = enthalpy[:, 0] - enthalpy[:, -1]
    rows["cp_l"] = rows["cp_v"] = specific_heat[:, 0]
    for key in _OUTPUTS:
        rows[f"{key}_l"] = rows[f"{key}_v"] = getattr(liquid, key)[0]

    depths = np.linspace(0, 1, max(int(_COLUMNS_PER_KELVIN * np.ptp(temperature)), 300)) ** 2
    nodes = np.zeros((2, _SINGLE_PHASE_ROWS, len(depths)), layout.SINGLE_PHASE)
    for row, (h, cp) in enumerate(zip(*on_isobars(_SINGLE_PHASE_ROWS), strict=True)):
        ratios = (values / values[0] for values in (liquid.rho, liquid.mu, liquid.k, cp))
        relative = np.transpose([temperature - temperature[0], *ratios])
        found = CubicSpline((h[0] - h) / (h[0] - h[-1]), relative)(depths)
        for key, values in zip(("temperature", "rho", "mu", "k", "cp"), found.T, strict=True):
            nodes[key][:, row] = values
    nodes["temperature"][layout.VAPOUR] *= -1

    by_temperature = np.zeros(len(temperature), layout.AT_TEMPERATURE)
    by_temperature["prandtl_l"] = (liquid.cp[0] * liquid.mu / liquid.k)[::-1]
    by_temperature["log_mu_l"] = np.log(liquid.mu)[::-1]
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


def boiling_curve(
    name: LiquidName, temperature: np.ndarray
) -> tuple[str, list[float], list[float]]:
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
