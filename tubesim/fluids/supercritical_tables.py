"""A pure fluid's table above its critical pressure. Only the builder's process imports this.

The equation of state is sampled along isobars, by enthalpy, in which every property is smooth even
beside the critical point. Cubic splines then refine the samples for linear interpolation.
"""

from typing import Any

import CoolProp
import numpy as np
from CoolProp import AbstractState
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax

from tubesim.fluids import eos
from tubesim.fluids.fluid import pack_supercritical
from tubesim.fluids.samples import STATE, temperature_span
from tubesim.fluids.table import LIQUID, SUPERCRITICAL, VAPOUR, PropertyTable
from tubesim.quantities.errors import InputError

LOWEST_REDUCED_PRESSURE, HIGHEST_REDUCED_PRESSURE = 1.003, 6.0
SAMPLED_ROWS, SAMPLED_COLUMNS = 41, 129
ROWS, COLUMNS = 161, 513
_SAMPLE = np.dtype([*STATE.descr, ("compressibility", "f8")])
_POSITIVE = ("rho", "mu", "k", "cp", "compressibility")
_PEAK_SCAN = 4001  # points on an isobar


def supercritical_entry(name: str, label: str, below: PropertyTable) -> bytes:
    """The bytes from which `fluid.with_supercritical_entry` extends the tables `below`."""
    state = AbstractState("HEOS", name)
    p_crit = state.p_critical()
    highest = min(HIGHEST_REDUCED_PRESSURE * p_crit, max(state.pmax(), 2 * p_crit))
    first = (LOWEST_REDUCED_PRESSURE - 1) * p_crit
    pressure = p_crit + np.geomspace(first, highest - p_crit, SAMPLED_ROWS)
    try:
        samples = _sampled(name, pressure, _isobar_of(below, -1)["t"][0])
    except eos.FAILURES as error:
        reason = "its equation of state fails there"
        raise InputError(
            f"{label} cannot be used above its critical pressure: {reason}."
        ) from error
    estimated = [key for key in ("mu", "k") if _fill_transport(samples, below, key)]
    return pack_supercritical(_refined(samples), pressure[0], highest, estimated)


def _enthalpies(ends: Any, count: int) -> np.ndarray:
    """From the first of three enthalpies to the last, crowded at the critical one between them."""
    even = np.linspace(-1, 1, count)
    return np.interp(even * np.abs(even), [-1, 0, 1], ends)


def _sampled(name: str, pressure: np.ndarray, t_lowest: float) -> np.ndarray:
    """A row of states for each pressure. Each state is found from the one beside it."""
    free, phase = (
        AbstractState("HEOS", name),
        eos.OnePhase(AbstractState("HEOS", name), liquid=True),
    )
    t_crit, rho_crit = free.T_critical(), free.rhomass_critical()
    coldest = np.maximum(eos.melting_line(free, pressure, t_lowest), t_lowest)
    hottest = t_crit + temperature_span(t_crit)
    free.update(CoolProp.QT_INPUTS, 0, max(t_lowest, free.Ttriple()))
    dense, centre = free.rhomass(), (t_crit * 1.001, rho_crit)
    light = pressure[0] * free.molar_mass() / (free.gas_constant() * hottest)
    h_crit = phase.at(t_crit * (1 + 1e-6), rho_crit)[1]

    samples, middle = np.zeros((len(pressure), SAMPLED_COLUMNS), _SAMPLE), SAMPLED_COLUMNS // 2
    for row, p, t_cold in zip(samples, pressure.tolist(), coldest.tolist(), strict=True):
        dense, light = phase.density(p, t_cold, dense), phase.density(p, hottest, light)
        ends = phase.at(t_cold, dense)[1], h_crit, phase.at(hottest, light)[1]
        enthalpies = _enthalpies(ends, SAMPLED_COLUMNS)
        centre = _flash(phase.state, p, h_crit, *centre)
        for columns in (range(middle, -1, -1), range(middle, SAMPLED_COLUMNS)):
            found = centre
            for column in columns:
                found = _flash(phase.state, p, enthalpies[column], *found)
                row[column] = *phase.at(*found), _compressibility(phase.state)
    return samples


def _compressibility(state: Any) -> float:
    return float(state.first_partial_deriv(CoolProp.iDmass, CoolProp.iP, CoolProp.iHmass))


def _flash(state: Any, pressure: float, enthalpy: float, t: float, rho: float) -> Any:
    """The temperature and density at a pressure and an enthalpy, by Newton's method."""
    slope = state.first_partial_deriv
    for _ in range(60):
        state.update(CoolProp.DmassT_INPUTS, rho, t)
        dp, dh = pressure - state.p(), enthalpy - state.hmass()
        dt, drho = (
            slope(of, CoolProp.iP, CoolProp.iHmass) * dp
            + slope(of, CoolProp.iHmass, CoolProp.iP) * dh
            for of in (CoolProp.iT, CoolProp.iDmass)
        )
        size = max(abs(dt) / t, abs(drho) / rho)
        damping = min(1.0, 0.05 / (size + 1e-300))
        t, rho = t + damping * dt, rho + damping * drho
        if size < 1e-8:
            return t, rho
    raise ValueError(f"no state at {pressure:.5g} Pa and {enthalpy:.5g} J/kg")


def _isobar_of(table: PropertyTable, row: int) -> dict[str, np.ndarray]:
    """The first (0) or last (-1) isobar below the critical pressure, by rising temperature."""
    saturated = table.saturation[row]
    liquid, vapour = table.single_phase[LIQUID, row, ::-1], table.single_phase[VAPOUR, row]
    found = {
        name: np.append(
            liquid[name] * saturated[f"{name}_l"], vapour[name] * saturated[f"{name}_v"]
        )
        for name in ("rho", "mu", "k")
    }
    excess = np.append(liquid["temperature"], vapour["temperature"])
    return found | {"t": saturated["t_bubble"] + excess}


def _fill_transport(samples: np.ndarray, below: PropertyTable, key: str) -> bool:
    """Estimate the viscosity or the conductivity where CoolProp has none. Says if it had gaps.

    The property is that of the dilute gas at the same temperature, plus an excess that depends on
    the density alone. That excess is taken from the last isobar below the critical pressure.
    """
    values, lowest, top = samples[key], _isobar_of(below, 0), _isobar_of(below, -1)
    if not np.isnan(values).any():
        return False
    vapour = slice(len(lowest["t"]) // 2, None)

    def dilute(t: np.ndarray) -> np.ndarray:
        return np.interp(t, lowest["t"][vapour], lowest[key][vapour])

    order = np.argsort(top["rho"])
    excess = np.interp(samples["rho"], top["rho"][order], (top[key] - dilute(top["t"]))[order])
    for isobar, model in zip(values, dilute(samples["t"]) + excess, strict=True):
        holes, index = np.isnan(isobar), np.arange(len(isobar))
        scale = 1.0
        if not holes.all():
            scale = np.interp(index[holes], index[~holes], (isobar / model)[~holes])
        isobar[holes] = scale * model[holes]
    return True


def _refined(samples: np.ndarray) -> np.ndarray:
    """The table's nodes, by splines along each isobar and then across the isobars."""
    coarse = []
    for states in samples:
        enthalpies = _enthalpies(states["h"][[0, len(states) // 2, -1]], COLUMNS)
        known = np.transpose([states["t"], *(np.log(states[name]) for name in _POSITIVE)])
        coarse.append(np.column_stack([enthalpies, CubicSpline(states["h"], known)(enthalpies)]))
    fine = CubicSpline(np.linspace(0, 1, len(coarse)), coarse)(np.linspace(0, 1, ROWS))
    nodes = np.zeros((ROWS, COLUMNS), SUPERCRITICAL)
    nodes["enthalpy"], nodes["temperature"] = fine[..., 0], fine[..., 1]
    for index, name in enumerate(_POSITIVE, 2):
        nodes[name] = np.exp(fine[..., index])
    nodes["t_pseudo_critical"] = _pseudo_critical_temperatures(nodes)[:, None]
    return nodes


def _pseudo_critical_temperatures(nodes: np.ndarray) -> np.ndarray:
    """Where the specific heat peaks on each isobar. Once the peak has faded, the last one found."""
    found = [nodes["temperature"][0, COLUMNS // 2]]
    for row in nodes:
        enthalpies = _enthalpies(row["enthalpy"][[0, COLUMNS // 2, -1]], _PEAK_SCAN)
        cp = CubicSpline(row["enthalpy"], np.log(row["cp"]))(enthalpies)
        t = np.interp(enthalpies, row["enthalpy"], row["temperature"])
        peaks = [each for each in argrelmax(cp)[0] if abs(t[each] / found[-1] - 1) < 0.05]
        found.append(t[max(peaks, key=cp.__getitem__)] if peaks else found[-1])
    return np.array(found[1:])
