"""From coarse samples to tables fine enough for linear interpolation, by cubic splines."""

import numpy as np
from scipy.interpolate import CubicSpline

from tubesim.fluids.samples import Phase, Samples, logit
from tubesim.fluids.table import (
    AT_TEMPERATURE,
    CONSTANTS,
    LIQUID,
    SATURATION,
    SINGLE_PHASE,
    VAPOUR,
    PropertyTable,
)

SATURATION_ROWS = 2049
SINGLE_PHASE_ROWS = 321
SINGLE_PHASE_COLUMNS = 225
TEMPERATURE_ROWS = 2049
_RATIOS = ("rho", "mu", "k", "cp")


def tabulate(samples: Samples) -> PropertyTable:
    rows = _saturation(samples)
    nodes = np.zeros((2, SINGLE_PHASE_ROWS, SINGLE_PHASE_COLUMNS), SINGLE_PHASE)
    nodes[LIQUID], nodes[VAPOUR] = _single_phase(samples.liquid), _single_phase(samples.vapour)
    u_min, u_max = logit(samples.pressure[[0, -1]], samples.p_crit)
    constants = np.zeros(1, CONSTANTS)
    for name, value in {
        "p_crit": samples.p_crit,
        "t_crit": samples.t_crit,
        "molar_mass": samples.molar_mass,
        "p_min": samples.pressure[0],
        "p_max": samples.pressure[-1],
        "u_min": u_min,
        "u_span": u_max - u_min,
        "t_min": rows["t_bubble"][0],
        "t_max": rows["t_bubble"][-1],
        "has_glide": rows["glide"].any(),
    }.items():
        constants[name] = value
    pressure = samples.p_crit / (1 + np.exp(-np.linspace(u_min, u_max, len(rows))))
    return PropertyTable(constants, rows, nodes, _by_temperature(rows, pressure))


def _refined(values: np.ndarray, count: int) -> np.ndarray:
    """Interpolate evenly spaced rows to `count` evenly spaced rows."""
    return CubicSpline(np.linspace(0, 1, len(values)), values)(np.linspace(0, 1, count))


def _saturation(samples: Samples) -> np.ndarray:
    liquid, vapour = samples.liquid.saturated, samples.vapour.saturated
    positive = {"h_lv": vapour["h"] - liquid["h"], "sigma": samples.sigma}
    for name in _RATIOS:
        positive |= {f"{name}_l": liquid[name], f"{name}_v": vapour[name]}
    signed = {
        "t_bubble": liquid["t"],
        "h_l": liquid["h"],
        "beta_l": samples.beta_l,
        "glide": vapour["t"] - liquid["t"],
        "glide_bow": samples.glide_bow,
        "liquid_span": samples.liquid.isobars["h"][:, 0] - samples.liquid.isobars["h"][:, -1],
        "vapour_span": samples.vapour.isobars["h"][:, -1] - samples.vapour.isobars["h"][:, 0],
    }
    rows = np.zeros(SATURATION_ROWS, SATURATION)
    for name, values in positive.items():
        rows[name] = np.exp(_refined(np.log(values), len(rows)))
    for name, values in signed.items():
        rows[name] = _refined(values, len(rows))
    rows["glide"] = np.maximum(rows["glide"], 0.0)  # a spline undershoots at an azeotrope
    return rows


def _single_phase(phase: Phase) -> np.ndarray:
    depths = np.linspace(0, 1, SINGLE_PHASE_COLUMNS) ** 2
    coarse = []
    for states in phase.isobars:
        first = states[0]
        depth = (states["h"] - first["h"]) / (states["h"][-1] - first["h"])
        relative = [states["t"] - first["t"], *(np.log(states[n] / first[n]) for n in _RATIOS)]
        coarse.append(CubicSpline(depth, np.transpose(relative))(depths))
    fine = _refined(np.array(coarse), SINGLE_PHASE_ROWS)
    fine[..., 1:] = np.exp(fine[..., 1:])
    return np.ascontiguousarray(fine).view(SINGLE_PHASE)[..., 0]


def _by_temperature(rows: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    t_bubble = rows["t_bubble"]
    temperature = np.linspace(t_bubble[0], t_bubble[-1], TEMPERATURE_ROWS)
    prandtl = rows["cp_l"] * rows["mu_l"] / rows["k_l"]
    table = np.zeros(TEMPERATURE_ROWS, AT_TEMPERATURE)
    table["log_pressure"] = np.interp(temperature, t_bubble, np.log(pressure))
    table["prandtl_l"] = np.interp(temperature, t_bubble, prandtl)
    table["log_mu_l"] = np.interp(temperature, t_bubble, np.log(rows["mu_l"]))
    return table
