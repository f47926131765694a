"""Samples of a fluid that has saturation curves and no equation of state.

A liquid takes the saturated properties at its temperature. A vapour takes those at its
pressure, with its density scaled as an ideal gas's.
"""

from collections.abc import Mapping

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from tubesim.fluids.samples import (
    ISOBAR_STEPS,
    ISOBARS,
    SUPERCOOLING,
    Phase,
    Samples,
    blank,
    pressure_grid,
    temperature_span,
)

_ROWS = 4 * (ISOBARS - 1) + 1
_IIR_TEMPERATURE, _IIR_ENTHALPY = 273.15, 200e3


def sample_curves(
    label: str, curves: Mapping[str, np.ndarray], p_crit: float, t_crit: float, molar_mass: float
) -> Samples:
    """Samples from each property in SI at the bubble temperatures `curves["temperature"]`."""
    along = _Interpolant(curves, t_crit)
    t_low, t_high = curves["temperature"][[0, -1]]
    pressure = pressure_grid(curves["pressure"][0], curves["pressure"][-1], p_crit, _ROWS)
    fine = np.linspace(t_low, t_high, 4001)
    t = CubicSpline(np.log(along("pressure", fine)), fine)(np.log(pressure))
    heat = CubicSpline(fine, along("cp_l", fine)).antiderivative()

    rho = along("rho_l", t)
    beta = -CubicSpline(fine, np.log(along("rho_l", fine)))(t, 1)
    compression = CubicSpline(pressure, (1 - beta * t) / rho).antiderivative()(pressure)
    h_l = heat(t) + compression
    h_l += _IIR_ENTHALPY - np.interp(_IIR_TEMPERATURE, t, h_l)

    liquid, vapour = blank(_ROWS, len(ISOBAR_STEPS)), blank(_ROWS, len(ISOBAR_STEPS))
    liquid["t"] = t[:, None] + np.outer(t_low - SUPERCOOLING - t, ISOBAR_STEPS)
    liquid["h"] = h_l[:, None] + heat(liquid["t"]) - heat(t)[:, None]
    t_dew = t + (np.interp(t, curves["temperature"], curves["glide"]) if "glide" in curves else 0)
    superheat = np.outer(t_crit + temperature_span(t_crit) - t_dew, ISOBAR_STEPS)
    vapour["t"] = t_dew[:, None] + superheat
    for name in ("rho", "mu", "k", "cp"):
        liquid[name] = along(f"{name}_l", liquid["t"])
        vapour[name] = along(f"{name}_v", t)[:, None]
    vapour["rho"] *= t_dew[:, None] / vapour["t"]
    vapour["h"] = (h_l + along("h_lv", t))[:, None] + vapour["cp"] * superheat

    coarse = slice(None, None, (_ROWS - 1) // (ISOBARS - 1))
    sentence = (
        f"{label} has no equation of state: subcooled liquid and superheated vapour are "
        "approximated from its saturated properties."
    )
    return Samples(
        p_crit,
        t_crit,
        molar_mass,
        pressure,
        Phase(liquid[:, 0], liquid[coarse]),
        Phase(vapour[:, 0], vapour[coarse]),
        sigma=along("sigma", t),
        beta_l=beta,
        glide_bow=np.zeros(_ROWS),
        range_end="data",
        warnings=[("no_equation_of_state", sentence)],
    )


class _Interpolant:
    """A property between a data sheet's rows, in coordinates that make it nearly straight.

    The interpolation keeps the shape of the data, so that rounded figures cause no wiggles.
    """

    def __init__(self, curves: Mapping[str, np.ndarray], t_crit: float) -> None:
        self.curves, self.t_crit = curves, t_crit

    def __call__(self, name: str, t: np.ndarray) -> np.ndarray:
        known, values = self.curves["temperature"], self.curves[name]
        if name in ("pressure", "mu_l"):
            return np.exp(PchipInterpolator(-1 / known, np.log(values))(-1 / t))
        if name == "rho_v":  # nearly in proportion to the pressure
            ratio = self._near_critical(values / self.curves["pressure"], t)
            return ratio * self("pressure", t)
        return self._near_critical(values, t)

    def _near_critical(self, values: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Interpolate as a power of the distance to the critical point."""
        known, wanted = (-np.log(self.t_crit - one) for one in (self.curves["temperature"], t))
        return np.exp(PchipInterpolator(known, np.log(values))(wanted))


def vapour_density(curves: Mapping[str, np.ndarray]) -> np.ndarray:
    """The vapour's density by Clapeyron's equation, from dp/dT and the latent heat."""
    t, pressure = curves["temperature"], curves["pressure"]
    slope = np.gradient(np.log(pressure), -1 / t, edge_order=2) * pressure / t**2
    return 1 / (1 / curves["rho_l"] + curves["h_lv"] / (t * slope))
