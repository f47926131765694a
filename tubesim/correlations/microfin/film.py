"""Boiling in a micro-fin tube as convection through the liquid, joined with pool boiling."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.convection import liquid_htc
from tubesim.correlations.kinds import boiling
from tubesim.correlations.microfin import basis
from tubesim.correlations.microfin.single_phase import ravigururajan_bergles_1996
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend, ramp
from tubesim.correlations.void_fraction.drift_flux import rouhani_axelsson_1970
from tubesim.numerics.elementary import exp, power, replaced, sqrt

_THOME_DRIES_FROM = 0.85


@boiling(
    source="Thome, Kattan and Favrat (1997)",
    valid=Ranges(mass_flux=(100, 500), heat_flux=(2e3, 47e3), quality=(0.15, 0.81)),
    fluids="R134a and R123",
    meant_for=("R134a", "R123"),
    grade="A",
    misprints="Merchant (2016) drops 1 - x from the Reynolds number (up to 3 times too high), and "
    "has the fins' circumferential pitch for the axial one (25 % high).",
    scatter=0.128,
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def thome_1997(p: Point) -> float:
    """A turbulent film over ribs. Above x = 0.85, h falls linearly to that of the vapour."""
    wet = replaced(p, "quality", min(p.quality, _THOME_DRIES_FROM))
    reynolds, prandtl = groups.liquid_reynolds(wet), groups.liquid_prandtl(p)
    thickness = p.diameter * (1 - rouhani_axelsson_1970(wet)) / 4
    film = 0.0133 * power(reynolds, 0.69) * power(prandtl, 0.4) * p.k_l / thickness
    film *= basis.rib_enhancement(p, reynolds, prandtl, basis.ribs_along(p))
    fins = 1.89 * (p.mass_flux / 500) ** 2 - 3.7 * p.mass_flux / 500 + 3.02
    bubbles = cooper(basis.on_wetted_wall(p))
    htc = _asymptotic(p, fins * bubbles, fins * film)

    vapour = replaced(replaced(replaced(p, "mu", p.mu_v), "k", p.k_v), "cp", p.cp_v)
    return blend(htc, ravigururajan_bergles_1996(vapour), ramp(p.quality, _THOME_DRIES_FROM, 1.0))


@boiling(
    source="Wu, Wu, Sundén and Li (2013), Exp. Thermal Fluid Sci. 44, 398",
    valid=Ranges(mass_flux=(96, 583), heat_flux=(10e3, 32e3), quality=(0.1, 0.8)),
    fluids="R22 and R410A in 4.5 mm tubes, and others' data",
    misprints="Merchant (2016) leaves the rib factor out of the flux at the onset of boiling.",
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def wu_2013(p: Point) -> float:
    """An annular film, with suppressed pool boiling on the flux above the onset of nucleation."""
    mean = basis.on_circle(p, basis.mean_diameter(p))
    void, prandtl = rouhani_axelsson_1970(mean), groups.liquid_prandtl(p)
    thickness = mean.diameter / 2 * (1 - sqrt(void))
    reynolds = 4 * mean.mass_flux * (1 - p.quality) * thickness / ((1 - void) * p.mu_l)
    film = 0.014 * power(reynolds, 0.68) * power(prandtl, 0.4) * p.k_l / thickness
    film *= basis.rib_enhancement(p, reynolds, prandtl, basis.ribs_around(p))
    onset_flux = 2 * p.sigma * p.t_sat * film / (0.38e-6 * p.rho_v * p.h_lv)
    pool = _pool(p, max(p.heat_flux - onset_flux, 0.0))
    return _asymptotic(p, _suppression(p, 1.96e-5 * film * _bubble_diameter(p)) * pool, film)


@boiling(
    source="Yu, Koyama and Momoki (1995), Kyushu University reports 9(1)",
    fluids="R134a, R22 and R123, in one 8.37 mm tube",
    meant_for=("R134a", "R22", "R123"),
    grade="C",
    misprints="Merchant (2016) inverts the suppression factor, reverses the sign of the exponent "
    "0.88 and drops 1 - x. The repairs rest on limiting behaviour.",
    scatter=0.12,
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def yu_1995(p: Point) -> float:
    """Wavy-annular and annular flow, taken to be on the circle of equal flow area."""
    mean, xtt = basis.on_circle(p, basis.mean_diameter(p)), groups.turbulent_martinelli(p)
    film = 0.028 / 0.023 * liquid_htc(mean) * (1 + 2 * power(xtt, -0.88) + 0.8 * power(xtt, -1.03))
    pool = _suppression(p, 1e-5 * film * _laplace_length(p)) * _pool(p, mean.heat_flux)
    r = film / max(pool, 1e-9)
    bubbles = pool / (1 + 0.875 * r + 0.518 * r**2 - 0.159 * r**3 + 0.7907 * r**4)
    to_common = mean.diameter / p.diameter
    return nucleate(p, bubbles * to_common) + convective(p, film * to_common)


def _asymptotic(p: Point, bubbles: float, film: float) -> float:
    return power(nucleate(p, bubbles) ** 3 + convective(p, film) ** 3, 1 / 3)


def _laplace_length(p: Point) -> float:
    return sqrt(2 * p.sigma / (GRAVITY * (p.rho_l - p.rho_v)))


def _bubble_diameter(p: Point) -> float:
    return 0.51 * _laplace_length(p)


def _pool(p: Point, flux: float) -> float:
    """Stephan and Abdelsalam's form for refrigerants, raised 2.8 times for the finned wall."""
    bubble = _bubble_diameter(p)
    nusselt = 207 * power(flux * bubble / (p.k_l * p.t_sat), 0.745)
    nusselt *= power(groups.density_ratio(p), 0.581) * power(groups.liquid_prandtl(p), 0.533)
    return 2.8 * nusselt * p.k_l / bubble


def _suppression(p: Point, conductance: float) -> float:
    """`conductance` is the film's h times a bubble's size and the model's constant."""
    jakob = p.rho_l * p.cp_l * p.t_sat / (p.rho_v * p.h_lv)
    xi = power(jakob, 1.25) * conductance / p.k_l
    return (1 - exp(-xi)) / xi
