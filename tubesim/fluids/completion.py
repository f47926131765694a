"""Transport properties and surface tension for a fluid where CoolProp has none, or has holes."""

from functools import cache
from typing import Any

import numpy as np

from tubesim.fluids import eos, fits
from tubesim.fluids.cross_check import cross_check
from tubesim.fluids.fluid import listed
from tubesim.fluids.samples import (
    GAS_CONSTANT,
    SIGMA_EXPONENT,
    TRANSPORT,
    Samples,
    estimate_warnings,
)
from tubesim.quantities.errors import InputError

_NEAR_SATURATION = 50.0  # K. A hole in hotter vapour is filled too, but few runs meet it.


@cache
def complete_pure(name: str) -> Samples:
    """A pure fluid's samples, with every gap filled. They are shared: copy before changing."""
    samples = _fill_transport(name, eos.sample_pure(name))
    if t_lowest := _lowest_valid_temperature(samples):
        samples = _fill_transport(name, eos.sample_pure(name, t_lowest))
    cross_check(name, samples, eos.constants(name))
    return samples


def _lowest_valid_temperature(samples: Samples) -> float | None:
    """The temperature in K below which the liquid's viscosity is unphysical, if there is one.

    Far below their data, some correlations turn over (pentane) or explode (perfluorohexane).
    """
    states = samples.coldest_to_critical()
    t, exponent = states["t"][1:], -np.diff(np.log(states["mu"])) / np.diff(np.log(states["t"]))
    cold = (t < 0.55 * samples.t_crit) & (t > 20)  # helium's does turn over
    unphysical = cold & ((exponent < 1) | (exponent > 20))
    return float(t[unphysical].max()) if unphysical.any() else None


def _fill_transport(name: str, samples: Samples) -> Samples:
    constants = eos.constants(name)
    _drop_surface_tension_that_ends_early(samples)
    absent = [key for key in TRANSPORT if np.isnan(_columns(samples, key)[0]).all()]
    if absent and not fits.has_registry_number(constants["CASRN"]):
        raise InputError(f"neither CoolProp nor thermo has its {listed(absent)}")
    for key in TRANSPORT:
        samples.sources[key] = eos.LIBRARY
        if key in absent:
            _take_from_fit(samples, constants, key)
        elif any(np.isnan(column).any() for column in _columns(samples, key)):
            _bridge_gaps(samples, constants, key)
    samples.warnings += estimate_warnings(name, samples.sources)
    return samples


def _states(samples: Samples, key: str) -> list[np.ndarray]:
    phase = samples.vapour if key.endswith("_v") else samples.liquid
    return [phase.saturated] if key == "sigma" else [phase.saturated, phase.isobars]


def _columns(samples: Samples, key: str) -> list[np.ndarray]:
    """Views of one property: on the saturation line, then on the isobars."""
    if key == "sigma":
        return [samples.sigma]
    return [states[key[:-2]] for states in _states(samples, key)]


def _drop_surface_tension_that_ends_early(samples: Samples) -> None:
    """Some correlations reach zero below the critical point of their equation of state."""
    if np.isnan(samples.sigma[-1]):
        distance = np.log(samples.t_crit - samples.liquid.saturated["t"])
        exponent = np.diff(np.log(samples.sigma)) / np.diff(distance)
        near_critical = samples.pressure[1:] > 0.5 * samples.p_crit
        samples.sigma[1:][near_critical & (exponent > 1.6)] = np.nan


def _fit(samples: Samples, constants: dict[str, Any], key: str) -> fits.Fit:
    """thermo's fit to reference data for a property, or else an estimate."""
    dilute = samples.vapour.isobars[0]

    def cv_ideal(t: float) -> float:
        return float(np.interp(t, dilute["t"], dilute["cp"])) * samples.molar_mass - GAS_CONSTANT

    return fits.reference_fit(constants["CASRN"], key) or fits.estimate(constants, key, cv_ideal)


def _take_from_fit(samples: Samples, constants: dict[str, Any], key: str) -> None:
    fit = _fit(samples, constants, key)
    for states, column in zip(_states(samples, key), _columns(samples, key), strict=True):
        column[...] = fits.at_states(fit, constants, key, states)
    samples.sources[key] = fit.source
    t = samples.liquid.saturated["t"]
    samples.note_holes(key, (t < fit.t_low - 1) | (t > fit.t_high))


def _bridge_gaps(samples: Samples, constants: dict[str, Any], key: str) -> None:
    """Fill holes with a model that is scaled to meet CoolProp at their edges."""
    states, columns = _states(samples, key), _columns(samples, key)
    missing = np.isnan(columns[0])
    if key == "sigma":
        _fill(samples.sigma, (samples.t_crit - states[0]["t"]) ** SIGMA_EXPONENT)
        samples.sources[key] += "; extended to the critical point"
    else:
        fit = _fit(samples, constants, key)
        near = abs(states[1]["t"] - states[1]["t"][:, :1]) < _NEAR_SATURATION
        # Beside its failures CoolProp may return a false root, far below the value before it.
        falls = (columns[1][:, 1:] < 0.8 * columns[1][:, :-1]) & ~near[:, 1:]
        columns[1][:, 1:][falls] = np.nan
        missing[:: samples.stride] |= (np.isnan(columns[1]) & near).any(axis=1)
        # Model and CoolProp differ mostly in the effect of density, which fades with it.
        _fill(columns[0], fits.at_states(fit, constants, key, states[0]), fading=states[0]["rho"])
        columns[1][:, 0] = columns[0][:: samples.stride]
        modelled = fits.at_states(fit, constants, key, states[1])
        for isobar, model in zip(columns[1], modelled, strict=True):
            _fill(isobar, model)
        samples.sources[key] += f"; gaps: {fit.source}"
    window = np.ones(2 * samples.stride - 1)  # a hole on an isobar may reach to the next one
    samples.note_holes(key, np.convolve(missing, window, "same") > 0)


def _fill(values: np.ndarray, model: np.ndarray, fading: np.ndarray | None = None) -> None:
    """Replace each NaN by the model, scaled to meet the values on either side.

    With `fading`, the scale returns to 1 in proportion as that quantity falls.
    """
    holes, index = np.isnan(values), np.arange(len(values))
    scale = np.interp(index[holes], index[~holes], (values / model)[~holes])
    if fading is not None:
        scale = 1 + (scale - 1) * np.minimum(fading[holes] / fading[~holes][0], 1)
    values[holes] = scale * model[holes]
