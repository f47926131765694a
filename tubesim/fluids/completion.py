"""Transport properties and surface tension for a fluid where CoolProp has none, or has holes."""

from functools import cache
from typing import Any

import numpy as np

from tubesim.fluids import eos, fits
from tubesim.fluids.fluid import listed
from tubesim.fluids.samples import GAS_CONSTANT, SIGMA_EXPONENT, TRANSPORT, Samples, estimated
from tubesim.quantities.errors import InputError

_NEAR_SATURATION = 50.0  # K. A hole in hotter vapour is filled too, but few runs meet it.


@cache
def complete_pure(name: str) -> Samples:
    """Samples with no NaN. They are shared: copy before changing them."""
    samples = _completed(name, eos.sample_pure(name))
    if t_lowest := _end_of_sound_viscosity(samples):
        samples = _completed(name, eos.sample_pure(name, t_lowest))
    return samples


def _end_of_sound_viscosity(samples: Samples) -> float | None:
    """Far below their data, some correlations turn over (pentane) or explode (perfluorohexane)."""
    states = np.concatenate([samples.liquid.isobars[0, :7:-1], samples.liquid.saturated])
    t, exponent = states["t"][1:], -np.diff(np.log(states["mu"])) / np.diff(np.log(states["t"]))
    cold = (t < 0.55 * samples.t_crit) & (t > 20)  # helium's does turn over
    unsound = cold & ((exponent < 1) | (exponent > 20))
    return float(t[unsound].max()) if unsound.any() else None


def _completed(name: str, samples: Samples) -> Samples:
    identity = eos.identity(name)
    _drop_surface_tension_that_ends_early(samples)
    absent = [key for key in TRANSPORT if np.isnan(_columns(samples, key)[0]).all()]
    if absent and not fits.has_registry_number(identity["CASRN"]):
        raise InputError(f"neither CoolProp nor thermo has its {listed(absent)}")
    for key in TRANSPORT:
        samples.sources[key] = eos.LIBRARY
        if key in absent:
            _supply(samples, identity, key)
        elif any(np.isnan(column).any() for column in _columns(samples, key)):
            _bridge(samples, identity, key)
    samples.warnings += estimated(name, samples.sources)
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


def _fit(samples: Samples, identity: dict[str, Any], key: str) -> fits.Fit:
    dilute = samples.vapour.isobars[0]

    def cv_ideal(t: float) -> float:
        return float(np.interp(t, dilute["t"], dilute["cp"])) * samples.molar_mass - GAS_CONSTANT

    return fits.reference_fit(identity["CASRN"], key) or fits.estimate(identity, key, cv_ideal)


def _modelled(fit: fits.Fit, identity: dict[str, Any], key: str, states: np.ndarray) -> np.ndarray:
    """A liquid takes the saturated value at its temperature; a vapour adds its density's."""
    t = states["t"].ravel()
    if key == "sigma":
        fitted = np.minimum(t, min(fit.t_high, 0.97 * identity["Tc"]))
        values = fit(fitted) * ((identity["Tc"] - t) / (identity["Tc"] - fitted)) ** SIGMA_EXPONENT
    else:
        values = fit(t)
    if key.endswith("_v"):
        values += fits.dense_gas_excess(identity, key, states["rho"].ravel())
    return values.reshape(states.shape)


def _supply(samples: Samples, identity: dict[str, Any], key: str) -> None:
    fit = _fit(samples, identity, key)
    for states, column in zip(_states(samples, key), _columns(samples, key), strict=True):
        column[...] = _modelled(fit, identity, key, states)
    samples.sources[key] = fit.source
    t = samples.liquid.saturated["t"]
    samples.note_holes(key, (t < fit.t_low - 1) | (t > fit.t_high))


def _bridge(samples: Samples, identity: dict[str, Any], key: str) -> None:
    """Fill holes with a model that is scaled to meet CoolProp at their edges."""
    states, columns = _states(samples, key), _columns(samples, key)
    missing = np.isnan(columns[0])
    if key == "sigma":
        _fill(samples.sigma, (samples.t_crit - states[0]["t"]) ** SIGMA_EXPONENT)
        samples.sources[key] += "; extended to the critical point"
    else:
        fit = _fit(samples, identity, key)
        near = abs(states[1]["t"] - states[1]["t"][:, :1]) < _NEAR_SATURATION
        # Beside its failures CoolProp may return a false root, far below the value before it.
        falls = (columns[1][:, 1:] < 0.8 * columns[1][:, :-1]) & ~near[:, 1:]
        columns[1][:, 1:][falls] = np.nan
        missing[:: samples.stride] |= (np.isnan(columns[1]) & near).any(axis=1)
        # Model and CoolProp differ mostly in the effect of density, which fades with it.
        _fill(columns[0], _modelled(fit, identity, key, states[0]), fading=states[0]["rho"])
        columns[1][:, 0] = columns[0][:: samples.stride]
        for isobar, model in zip(columns[1], _modelled(fit, identity, key, states[1]), strict=True):
            _fill(isobar, model)
        samples.sources[key] += f"; gaps: {fit.source}"
    window = np.ones(2 * samples.stride - 1)  # a hole on an isobar may reach to the next one
    samples.note_holes(key, np.convolve(missing, window, "same") > 0)


def _fill(values: np.ndarray, model: np.ndarray, fading: np.ndarray | None = None) -> None:
    holes, index = np.isnan(values), np.arange(len(values))
    scale = np.interp(index[holes], index[~holes], (values / model)[~holes])
    if fading is not None:
        scale = 1 + (scale - 1) * np.minimum(fading[holes] / fading[~holes][0], 1)
    values[holes] = scale * model[holes]
