"""Nucleate pool boiling: models by themselves, and the nucleate term of many others."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import nucleate
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, log10, sqrt


def cooper(p: Point) -> float:
    """Cooper's h, without a blend's correction."""
    reduced = groups.reduced_pressure(p)
    pressure = (0.12 - 0.2 * log10(p.roughness * 1e6)) * log(reduced) - 0.55 * log(-log10(reduced))
    return 55 * exp(pressure + 0.67 * log(p.heat_flux)) / sqrt(p.molar_mass * 1e3)


@boiling(
    source="Cooper (1984), IChemE Symp. Ser. 86, 785",
    valid=Ranges(reduced_pressure=(0.001, 0.9), molar_mass=(0.002, 0.2)),
    fluids="about 6000 pool-boiling points",
    grade="A",
    misprints="Mahmoud and Karayiannis (2013) have 0.434 ln Rp for 0.2 log10 Rp, five times the "
    "effect of roughness. Basu et al. (2011) round the exponent of q to 2/3.",
    needs=("heat_flux",),
    handles_glide=True,
)
def cooper_1984(p: Point) -> float:
    """Pool boiling from reduced pressure, molar mass and roughness. The flow plays no part."""
    return nucleate(p, cooper(p))


def forster_zuber(p: Point) -> float:
    """Forster and Zuber's h, without a blend's correction."""
    return 0.00122 * exp(
        0.79 * log(p.k_l)
        + 0.45 * log(p.cp_l)
        + 0.49 * log(p.rho_l)
        - 0.5 * log(p.sigma)
        - 0.29 * log(p.mu_l)
        + 0.24 * log(p.wall_superheat / (p.h_lv * p.rho_v))
        + 0.75 * log(max(p.wall_pressure_rise, 0.0))
    )


@boiling(
    source="Forster and Zuber (1955), AIChE J. 1, 531",
    grade="A",
    misprints="Mahmoud and Karayiannis (2013) lose the specific heat and mix up the properties.",
    needs=("wall_superheat",),
    handles_glide=True,
)
def forster_zuber_1955(p: Point) -> float:
    """Pool boiling from the growth of a bubble in superheated liquid."""
    return nucleate(p, forster_zuber(p))
