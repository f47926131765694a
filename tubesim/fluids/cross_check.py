"""CoolProp's transport properties against a second source: thermo's fits to reference data.

A liquid's property is compared along the saturation line, and a vapour's along the lowest isobar,
since thermo's fits are for the gas at low pressure.
"""

from typing import Any

import numpy as np

from tubesim.fluids import eos, fits
from tubesim.fluids.fluid import Comparison, listed
from tubesim.fluids.names import label_of
from tubesim.fluids.samples import TRANSPORT, Samples
from tubesim.quantities.units import show

# Where a third source (the VDI Heat Atlas or Perry's handbook, as thermo has them) sides with the
# fit, and CoolProp is 8 % or more from it. A difference alone proves nothing: for ethylene and
# nitrogen, CoolProp has the newer correlation.
FIT_IS_BETTER = {
    "R22": ("mu_l", "mu_v", "k_v"),
    "R143a": ("mu_l",),
    "R152A": ("mu_v",),
    "n-Pentane": ("mu_l",),
    "Isopentane": ("mu_l",),
    "Cyclopentane": ("mu_l",),
}
LARGE_DIFFERENCE = 0.10
# Of T / T_crit. The warning looks only where flow boiling is usual; the fits miss the rise of
# conductivity near the critical point.
_USUAL_RANGE = 0.6, 0.9
_COMPARED_TEMPERATURES = 25
_HIGHEST_CORRECTED = 0.97


def cross_check(name: str, samples: Samples, constants: dict[str, Any]) -> None:
    """Record each comparison, take the fit where it is better, and warn of other large gaps."""
    disputes = []
    for key in TRANSPORT:
        from_coolprop = samples.sources[key].startswith(eos.LIBRARY)
        fit = fits.reference_fit(constants["CASRN"], key) if from_coolprop else None
        if fit is None:
            continue
        t, ratio = _ratio_to_fit(samples, constants, key, fit)
        if len(t) < 2 or t[0] >= _USUAL_RANGE[1] * samples.t_crit:
            continue
        highest = min(t[-1], _USUAL_RANGE[1] * samples.t_crit)
        compared = np.linspace(t[0], highest, _COMPARED_TEMPERATURES)
        excess, other = np.interp(compared, t, ratio) - 1, fit.source
        if key in FIT_IS_BETTER.get(name, ()):
            _scale_to_fit(samples, key, t, ratio)
            samples.sources[key] = f"{fit.source}; effect of pressure: {eos.LIBRARY}"
            excess, other = 1 / (1 + excess) - 1, eos.LIBRARY
        elif dispute := _dispute(key, compared, excess, samples.t_crit):
            disputes.append(dispute)
        samples.comparisons.append(Comparison(key, other, tuple(compared), tuple(excess)))
    if disputes:
        sentence = (
            f"CoolProp's properties of {label_of(name)} differ from thermo's fits to reference "
            f"data: {'; '.join(disputes)}. CoolProp's are used; a fluid file can give others."
        )
        samples.warnings.append(("disputed_properties", sentence))


def _ratio_to_fit(
    samples: Samples, constants: dict[str, Any], key: str, fit: fits.Fit
) -> tuple[np.ndarray, np.ndarray]:
    """Rising temperatures within the fit's range, and CoolProp's value over the fit's at each."""
    if key == "sigma":
        states, values = samples.liquid.saturated, samples.sigma
    else:
        states = samples.vapour.isobars[0] if key.endswith("_v") else samples.coldest_to_critical()
        values = states[key[:-2]]
    t = states["t"]
    highest = np.inf if key.endswith("_v") else _HIGHEST_CORRECTED * samples.t_crit
    inside = (t >= fit.t_low) & (t <= min(fit.t_high, highest))
    return t[inside], values[inside] / fits.at_states(fit, constants, key, states[inside])


def _scale_to_fit(samples: Samples, key: str, t: np.ndarray, ratio: np.ndarray) -> None:
    """Put the fit in CoolProp's place, and keep CoolProp's effect of pressure.

    In a liquid that effect is a factor. In a vapour it is a term added to the dilute gas's value.
    """
    phase, field = samples.vapour if key.endswith("_v") else samples.liquid, key[:-2]
    dilute = samples.vapour.isobars[0].copy()
    for states in (phase.saturated, phase.isobars):
        change = 1 / np.interp(states["t"], t, ratio) - 1
        if key.endswith("_v"):
            states[field] += change * np.interp(states["t"], dilute["t"], dilute[field])
        else:
            states[field] *= 1 + change


def _dispute(key: str, t: np.ndarray, excess: np.ndarray, t_crit: float) -> str:
    """A clause on the largest difference in the usual range, or "" if it is not large."""
    size = np.where(t >= _USUAL_RANGE[0] * t_crit, abs(excess), 0)
    worst = np.argmax(size)
    if size[worst] < LARGE_DIFFERENCE:
        return ""
    side = "higher" if excess[worst] > 0 else "lower"
    where = show(round(t[worst] - 273.15) + 273.15, "temperature")
    return f"the {listed([key])} is up to {100 * size[worst]:.0f} % {side} (at {where})"
