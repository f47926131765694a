"""A blend's transport properties and surface tension, from those of its components.

CoolProp's own mixture values fail or are far off. Here each component is taken at the blend's
reduced temperature, so that the rules hold above the critical point of the most volatile one.
"""

import numpy as np
from scipy.interpolate import make_interp_spline

from tubesim.fluids.samples import SIGMA_EXPONENT, TRANSPORT, Samples

SOURCE = "estimated (mixed from the components)"


def mix_transport(blend: Samples, components: list[Samples], mole_fractions: np.ndarray) -> None:
    """Fill in the blend's viscosities, conductivities and surface tension."""
    masses = np.array([component.molar_mass for component in components])
    by_mass = mole_fractions * masses / blend.molar_mass
    by_root_mass = mole_fractions * np.sqrt(masses) / (mole_fractions @ np.sqrt(masses))
    for states in (blend.liquid.saturated, blend.liquid.isobars):
        reduced = states["t"] / blend.t_crit
        for name, weights in (("mu", mole_fractions), ("k", by_mass)):
            logs = [_log_liquid(one, one.liquid.saturated[name], reduced) for one in components]
            states[name] = np.exp(np.tensordot(weights, logs, 1))
    reduced = blend.liquid.saturated["t"] / blend.t_crit
    blend.sigma = mole_fractions @ [_surface_tension(one, reduced) for one in components]
    for states in (blend.vapour.saturated, blend.vapour.isobars):
        for name in ("mu", "k"):
            dilute = [_dilute(one, name, states["t"]) for one in components]
            states[name] = np.tensordot(by_root_mass, dilute, 1)  # Herning and Zipperer
    for name in ("mu", "k"):
        _add_density_effect(blend, name, components, mole_fractions)
    blend.sources |= dict.fromkeys(TRANSPORT, SOURCE)


def _reduced(component: Samples) -> np.ndarray:
    return component.liquid.saturated["t"] / component.t_crit


def _log_liquid(component: Samples, values: np.ndarray, reduced: np.ndarray) -> np.ndarray:
    """The logarithm of a liquid's property, linear in 1/T below the component's range."""
    known = _reduced(component)
    return make_interp_spline(-1 / known, np.log(values), k=1)(-1 / np.minimum(reduced, known[-1]))


def _surface_tension(component: Samples, reduced: np.ndarray) -> np.ndarray:
    known = _reduced(component)
    return (
        np.interp(reduced, known, component.sigma / (1 - known) ** SIGMA_EXPONENT)
        * (1 - reduced) ** SIGMA_EXPONENT
    )


def _dilute(component: Samples, name: str, temperature: np.ndarray) -> np.ndarray:
    """A dilute gas's property from the lowest isobar, as a power of T beyond its ends."""
    isobar = component.vapour.isobars[0, 8:]  # the first samples lie too close to give a slope
    curve = make_interp_spline(np.log(isobar["t"]), np.log(isobar[name]), k=1)
    return np.exp(curve(np.log(temperature)))


def _add_density_effect(
    blend: Samples, name: str, components: list[Samples], mole_fractions: np.ndarray
) -> None:
    """Add the components' excess over the dilute gas at saturation, scaled by density squared."""
    saturated, isobars = blend.vapour.saturated, blend.vapour.isobars
    excess = np.zeros(len(saturated))
    for component, fraction in zip(components, mole_fractions, strict=True):
        own = component.vapour.saturated
        above = own[name] - _dilute(component, name, own["t"])
        reduced = blend.pressure / blend.p_crit, component.pressure / component.p_crit
        excess += fraction * np.interp(*reduced, above)
    saturated[name] += excess
    fading = (isobars["rho"] / isobars["rho"][:, :1]) ** 2
    isobars[name] += excess[:: blend.stride, None] * fading
