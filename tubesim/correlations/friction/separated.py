"""Separated flow: each phase's own gradient, and Chisholm's C for their interaction."""

from tubesim.correlations import groups
from tubesim.correlations.friction.fanning import (
    PHASE_SWITCHES,
    TURBULENT_FROM,
    liquid_gradient,
    vapour_gradient,
)
from tubesim.correlations.kinds import friction
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend
from tubesim.numerics.elementary import exp, log, power, sqrt, where


def chisholm_sum(liquid: float, vapour: float, chisholm: float) -> float:
    """F_l (1 + C/X + 1/X²) from the phases' gradients, in the form that holds at x = 0 and 1."""
    return liquid + chisholm * sqrt(liquid * vapour) + vapour


def separated(p: Point, chisholm: float) -> float:
    return chisholm_sum(liquid_gradient(p), vapour_gradient(p), chisholm)


def turbulent_phases(p: Point) -> tuple[float, float]:
    """For the liquid and for the vapour, 1 if it is turbulent and 0 if it is viscous."""
    return (
        where(groups.liquid_reynolds(p) < TURBULENT_FROM, 0.0, 1.0),
        where(groups.vapour_reynolds(p) < TURBULENT_FROM, 0.0, 1.0),
    )


def by_regime(turbulent: tuple[float, float], vv: float, tv: float, vt: float, tt: float) -> float:
    """The value for the regime: v is viscous and t turbulent, with the liquid named first."""
    liquid, vapour = turbulent
    return blend(blend(vv, vt, vapour), blend(tv, tt, vapour), liquid)


def narrow_channel_chisholm(p: Point, per_millimetre: float) -> float:
    return 21 * (1 - exp(-per_millimetre * 1e3 * p.diameter))


@friction(
    source="Lockhart and Martinelli (1949), Chem. Eng. Prog. 45, 39; C from Chisholm (1967)",
    fluids="gas and liquid in adiabatic horizontal pipes",
    grade="A",
    switches=PHASE_SWITCHES,
)
def lockhart_martinelli_1949(p: Point) -> float:
    """The classic separated-flow model, with one C for each pair of regimes."""
    return separated(p, by_regime(turbulent_phases(p), 5.0, 10.0, 12.0, 20.0))


@friction(
    source="Mishima and Hibiki (1996), Int. J. Multiphase Flow 22, 703",
    valid=Ranges(diameter=(1e-3, 4e-3)),
    fluids="air and water",
    misprints="Mahmoud and Karayiannis (2013) lose the minus sign in the exponential, which "
    "makes C negative, and do not say that D is in millimetres.",
    switches=PHASE_SWITCHES,
)
def mishima_hibiki_1996(p: Point) -> float:
    """C falls with the diameter. Round tubes have a fit of their own."""
    return separated(p, mishima_hibiki_chisholm(p))


def mishima_hibiki_chisholm(p: Point) -> float:
    return narrow_channel_chisholm(p, where(p.aspect_ratio == 0, 0.333, 0.319))


@friction(
    source="Mishima and Hibiki (1996), Int. J. Multiphase Flow 22, 703",
    valid=Ranges(diameter=(1e-3, 4e-3)),
    fluids="air and water",
    grade="A",
    switches=PHASE_SWITCHES,
)
def mishima_hibiki_1996_general(p: Point) -> float:
    """The fit on hydraulic diameter, used for round tubes too, as many authors do."""
    return separated(p, narrow_channel_chisholm(p, 0.319))


def kim_mudawar_chisholm(p: Point, turbulent: tuple[float, float]) -> float:
    """C without boiling. Re_l and Re_v choose the regime, but the power law takes Re_lo."""
    return exp(
        by_regime(turbulent, log(3.5e-5), log(8.7e-4), log(0.0015), log(0.39))
        + by_regime(turbulent, 0.44, 0.17, 0.59, 0.03) * log(groups.liquid_only_reynolds(p))
        + by_regime(turbulent, 0.50, 0.50, 0.19, 0.10) * log(groups.vapour_suratman(p))
        - by_regime(turbulent, 0.48, 0.14, 0.36, 0.35) * log(groups.density_ratio(p))
    )


@friction(
    source="Kim and Mudawar (2012), Int. J. Heat Mass Transfer 55, 3246",
    valid=Ranges(
        diameter=(0.0695e-3, 6.22e-3),
        mass_flux=(4, 8528),
        liquid_only_reynolds=(0, 89_798),
        reduced_pressure=(0.0052, 0.91),
    ),
    fluids="17 fluids, adiabatic and condensing",
    grade="A",
    scatter=0.233,
    switches=PHASE_SWITCHES,
)
def kim_mudawar_2012(p: Point) -> float:
    """Adiabatic and condensing flow in mini- and micro-channels."""
    return separated(p, kim_mudawar_chisholm(p, turbulent_phases(p)))


@friction(
    source="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 58, 718",
    valid=Ranges(
        diameter=(0.349e-3, 5.35e-3), mass_flux=(33, 2738), reduced_pressure=(0.005, 0.78)
    ),
    fluids="a database of boiling fluids",
    grade="A",
    scatter=0.172,
    needs=("heat_flux",),
    switches=PHASE_SWITCHES,
)
def kim_mudawar_2013(p: Point) -> float:
    """Boiling flow in mini- and micro-channels. Without heating it is the 2012 model."""
    viscous = groups.liquid_reynolds(p) < TURBULENT_FROM
    boiling = where(viscous, 530.0, 60.0) * exp(
        where(viscous, 0.52, 0.32) * log(groups.liquid_only_weber(p))
        + where(viscous, 1.09, 0.78) * log(groups.wetted_boiling_number(p))
    )
    return separated(p, kim_mudawar_chisholm(p, turbulent_phases(p)) * (1 + boiling))


def confined_chisholm(p: Point, constant: float = 0.358) -> float:
    """Zhang, Hibiki and Mishima's C; by default with their constant for flow boiling."""
    return 21 * (1 - exp(-constant * sqrt(groups.bond_number(p))))


_ZHANG = "Zhang, Hibiki and Mishima (2010), Int. J. Heat Mass Transfer 53, 453"
_ZHANG_RANGE = Ranges(diameter=(0, 6.25e-3), liquid_reynolds=(0, TURBULENT_FROM))


@friction(source=_ZHANG, valid=_ZHANG_RANGE, switches=PHASE_SWITCHES)
def zhang_hibiki_mishima_2010(p: Point) -> float:
    """Mishima and Hibiki's C on the confinement number: the fit to flow boiling."""
    return separated(p, confined_chisholm(p))


@friction(source=_ZHANG, valid=_ZHANG_RANGE, switches=PHASE_SWITCHES)
def zhang_hibiki_mishima_2010_vapor(p: Point) -> float:
    """Mishima and Hibiki's C on the confinement number: the fit to adiabatic liquid and vapour."""
    return separated(p, confined_chisholm(p, 0.142))


@friction(
    source="Qu and Mudawar (2003), Int. J. Heat Mass Transfer 46",
    valid=Ranges(diameter=(0.3485e-3, 0.3495e-3), mass_flux=(135, 402)),
    fluids="water, boiling in a heat sink",
    meant_for=("Water",),
    switches=PHASE_SWITCHES,
)
def qu_mudawar_2003(p: Point) -> float:
    """Mishima and Hibiki's C times a line in the mass flux, which grows without limit."""
    return separated(p, narrow_channel_chisholm(p, 0.319) * (0.00418 * p.mass_flux + 0.0613))


@friction(
    source="Lee and Mudawar (2005), Int. J. Heat Mass Transfer 48",
    valid=Ranges(diameter=(0.3485e-3, 0.3495e-3), liquid_reynolds=(0, TURBULENT_FROM)),
    fluids="R134a, boiling in a heat sink",
    meant_for=("R134a",),
    grade="C",
    switches=PHASE_SWITCHES,
)
def lee_mudawar_2005(p: Point) -> float:
    """Laminar liquid in rectangular micro-channels. No second source confirms the constants."""
    reynolds, weber = groups.liquid_only_reynolds(p), groups.liquid_only_weber(p)
    viscous_vapour = 2.16 * power(reynolds, 0.047) * power(weber, 0.60)
    turbulent_vapour = 1.45 * power(reynolds, 0.25) * power(weber, 0.23)
    viscous = groups.vapour_reynolds(p) < TURBULENT_FROM
    return separated(p, where(viscous, viscous_vapour, turbulent_vapour))
