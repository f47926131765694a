"""What every property source hands to the table builder: states on a coarse grid."""

from dataclasses import dataclass, field

import numpy as np

from tubesim.fluids.fluid import Comparison, RangeEnd, listed

GAS_CONSTANT = 8.314462618
SIGMA_EXPONENT = 1.26  # surface tension vanishes as this power of the distance to critical

LOWEST_PRESSURE = 100.0
HIGHEST_REDUCED_PRESSURE = 0.99
ISOBARS = 65
# How far along an isobar each sample lies. They crowd at saturation, where cp peaks, and a
# little at the far end, where a liquid's viscosity climbs.
ISOBAR_STEPS = np.linspace(0.0, 1.0, 41) ** 2.5 * np.linspace(2.5, 1.0, 41)

# The liquid reaches this far below its lowest temperature, so that the first isobar has a width.
SUPERCOOLING = 0.02

THERMODYNAMIC = ("saturation_temperature", "h_lv", "rho_l", "rho_v", "cp_l", "cp_v")
TRANSPORT = ("mu_l", "mu_v", "k_l", "k_v", "sigma")
STATE = np.dtype([(name, "f8") for name in ("t", "h", "rho", "mu", "k", "cp")])


@dataclass
class Phase:
    """The liquid or the vapour, as `STATE` records. NaN marks what the source could not give."""

    saturated: np.ndarray  # (pressures,)
    isobars: np.ndarray  # (ISOBARS, steps), over the same pressures; column 0 is saturated


@dataclass
class Samples:
    """A fluid's states in SI, at pressures that are evenly spaced in ln(p / (p_crit - p))."""

    p_crit: float
    t_crit: float
    molar_mass: float
    pressure: np.ndarray
    liquid: Phase
    vapour: Phase
    sigma: np.ndarray
    beta_l: np.ndarray
    glide_bow: np.ndarray
    p_triple: float | None = None
    t_limit: float | None = None
    range_end: RangeEnd = "critical_point"
    sources: dict[str, str] = field(default_factory=dict)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    bridged: list[tuple[str, float, float]] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)

    @property
    def stride(self) -> int:
        """Every this many saturated rows, one has an isobar."""
        return (len(self.pressure) - 1) // (ISOBARS - 1)

    def coldest_to_critical(self) -> np.ndarray:
        """The liquid by rising temperature: on the lowest isobar, then on the saturation line."""
        # The isobar's first samples lie too close to saturation to give a slope.
        return np.concatenate([self.liquid.isobars[0, :7:-1], self.liquid.saturated])

    def note_holes(self, name: str, missing: np.ndarray) -> None:
        """Record each run of missing rows, out to the good row on either side."""
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
        for first, after in edges.reshape(-1, 2):
            low, high = self.pressure[[max(first - 1, 0), min(after, len(missing) - 1)]]
            self.bridged.append((name, float(low), float(high)))


def logit(pressure: np.ndarray | float, p_crit: float) -> np.ndarray:
    return np.log(pressure / (p_crit - pressure))


def pressure_grid(p_min: float, p_max: float, p_crit: float, rows: int) -> np.ndarray:
    u = np.linspace(logit(p_min, p_crit), logit(p_max, p_crit), rows)
    pressure = p_crit / (1 + np.exp(-u))
    pressure[[0, -1]] = p_min, p_max
    return pressure


def blank(*shape: int) -> np.ndarray:
    return np.full(shape, np.nan, STATE)


def temperature_span(t_crit: float) -> float:
    """How far above the critical temperature the vapour is tabulated."""
    return min(350.0, 4 * t_crit)


def estimate_warnings(label: str, sources: dict[str, str]) -> list[tuple[str, str]]:
    """The warning, if any, for the properties whose source is an estimate."""
    names = [name for name, source in sources.items() if source.startswith("estimated")]
    if not names:
        return []
    which = "properties" if len(names) == len(sources) else listed(names)
    verb = "is an estimate" if len(names) == 1 else "are estimates"
    sentence = f'The {which} of {label} {verb}; "tubesim fluids NAME" gives each source.'
    return [("estimated_properties", sentence)]
