"""Critical heat flux with a saturated outlet in mini- and micro-channels."""

from tubesim.correlations.chf.balance import heated_diameter_weber, length_weber, slenderness
from tubesim.correlations.groups import density_ratio
from tubesim.correlations.kinds import chf
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power, sqrt


@chf(
    source="Qu and Mudawar (2004), Int. J. Heat Mass Transfer 47, 2045",
    valid=Ranges(diameter=(0.34e-3, 2.54e-3), mass_flux=(86, 368), pressure=(1e5, 1.4e5)),
    fluids="water and R113",
    meant_for=("Water", "R113"),
    misprints="The Weber exponent is widely quoted as +0.21, which puts the outlet of the "
    "authors' own heat sink at a quality above 1.",
    scatter=0.04,
    needs=("length",),
)
def qu_mudawar_2004(p: Point) -> float:
    """Unthrottled parallel channels near 1 bar. It is many times too high at other pressures."""
    bo = 33.43 * power(density_ratio(p), 1.11) * power(length_weber(p), -0.21)
    return bo * power(slenderness(p), -0.36) * p.mass_flux * p.h_lv


@chf(
    source="Wojtan, Revellin and Thome (2006), Exp. Thermal Fluid Sci. 30, 765",
    valid=Ranges(
        diameter=(0.5e-3, 0.8e-3),
        length=(0.02, 0.07),
        mass_flux=(400, 1600),
        density_ratio=(0.009, 0.041),
    ),
    fluids="R134a and R245fa",
    meant_for=("R134a", "R245fa"),
    misprints="The Weber number is on the heated length; on the diameter, it triples the result.",
    scatter=0.076,
    needs=("length",),
)
def wojtan_2006(p: Point) -> float:
    """Single micro-tubes with little inlet subcooling, which it ignores."""
    bo = 0.437 * power(density_ratio(p), 0.073) * power(length_weber(p), -0.24)
    return bo * power(slenderness(p), -0.72) * p.mass_flux * p.h_lv


@chf(
    source="Zhang, Hibiki, Mishima and Mi (2006), Int. J. Heat Mass Transfer 49, 1058",
    valid=Ranges(
        diameter=(0.33e-3, 6.22e-3),
        length_to_diameter=(1, 975),
        quality=(0, 1),
        pressure=(1e5, 50e5),
    ),
    fluids="water",
    meant_for=("Water",),
    grade="C",
    misprints="The factor (L/D)^-0.311 multiplies the whole last bracket, not its first term.",
    scatter=0.168,
    needs=("length",),
)
def zhang_2006(p: Point) -> float:
    """Small tubes. Published to 190 bar, but 30 to 50 % high above 50 bar, where it warns."""
    z, r = slenderness(p), density_ratio(p)
    weber = heated_diameter_weber(p) + 0.0119 * power(z, 2.31) * power(r, 0.361)
    bo = 0.0352 * power(weber, -0.295) * power(z, -0.311)
    return bo * (2.05 * power(r, 0.170) - p.inlet_quality) * p.mass_flux * p.h_lv


@chf(
    source="Ong and Thome (2011), Exp. Thermal Fluid Sci. 35, 873",
    valid=Ranges(diameter=(0.35e-3, 3.04e-3), length_to_diameter=(23, 178), mass_flux=(84, 3736)),
    fluids="R134a, R236fa and R245fa",
    meant_for=("R134a", "R236FA", "R245fa"),
    grade="C",
    scatter=0.14,
    needs=("length",),
)
def ong_thome_2011(p: Point) -> float:
    """Refrigerants in single and parallel micro-channels. It ignores inlet subcooling."""
    threshold_diameter = 2 * sqrt(p.sigma / (GRAVITY * (p.rho_l - p.rho_v)))
    bo = (
        0.12
        * power(p.mu_l / p.mu_v, 0.183)
        * power(density_ratio(p), 0.062)
        * power(length_weber(p), -0.141)
        * power(slenderness(p), -0.7)
        * power(p.heated_diameter / threshold_diameter, 0.183)
    )
    return bo * p.mass_flux * p.h_lv
