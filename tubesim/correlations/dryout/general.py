"""Dryout incipience fitted to several fluids."""

from tubesim.correlations import groups
from tubesim.correlations.kinds import dryout
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power


@dryout(
    source="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1226",
    valid=Ranges(
        diameter=(0.51e-3, 6e-3),
        mass_flux=(29, 2303),
        liquid_only_reynolds=(125, 53_770),
        boiling_number=(0.31e-4, 44.3e-4),
        reduced_pressure=(0.005, 0.78),
    ),
    fluids="13 fluids, with water and CO2",
    grade="A",
    misprints="The authors' 2014 review has the viscosity ratio for the density ratio, and the "
    "vapour's viscosity in the capillary number. As printed there, dryout hardly ever occurs.",
    scatter=0.125,
    needs=("heat_flux",),
)
def kim_mudawar_2013(p: Point) -> float:
    """Mini- and micro-channels. It goes negative at extreme fluxes and near the critical point."""
    capillary = p.mu_l * p.mass_flux / (p.rho_l * p.sigma)
    # We^0.03 p_r^0.08 and Bo^0.15 Ca^0.35, each under one logarithm.
    limit = 0.01 * log(groups.liquid_only_weber(p) ** 3 * groups.reduced_pressure(p) ** 8)
    heating = 0.05 * log(groups.wetted_boiling_number(p) ** 3 * capillary**7)
    densities = 0.06 * log(groups.density_ratio(p))
    return 1.4 * exp(limit) - 15.0 * exp(heating + densities)


@dryout(
    source="Del Col, Fantini and Rossetto (2007), XXV UIT National Heat Transfer Conference",
    fluids="refrigerants and CO2, in mini-channels",
    misprints="Kim and Mudawar (2014) omit the 4 of the heat balance: 7.7 times too low.",
    scatter=0.27,
    needs=("heat_flux",),
)
def del_col_2007(p: Point) -> float:
    """From the heat balance over a reference length, which is not the channel's."""
    boiling, weber = groups.boiling_number(p), groups.liquid_only_weber(p)
    # The paper's (rho_l sigma / G²)^0.24 D^0.72 is D^0.96 / We^0.24.
    group = 0.437 * power(groups.density_ratio(p), 0.073) * power(weber, -0.24)
    # 4 Bo L/D, where L/D is (group / Bo)^(1/0.96).
    evaporated = 4 * power(group, 1 / 0.96) * power(boiling, 1 - 1 / 0.96)
    return (
        0.4695
        * power(evaporated, 1.472)
        * power(weber, 0.3024)
        * power(p.diameter / 1e-3, 0.1836)
        * power(1 - groups.reduced_pressure(p), 1.239)
    )


@dryout(
    source="Mastrullo, Mauro, Thome, Toto and Vanoli (2012), Int. J. Heat Mass Transfer 55, 1519",
    valid=Ranges(diameter=(6e-3, 6e-3), inclination=(0, 0)),
    fluids="CO2, R410A",
    meant_for=("CarbonDioxide", "R410A"),
    misprints="Kim and Mudawar (2014) have the liquid's enthalpy in place of its viscosity.",
    scatter=0.241,
    needs=("heat_flux",),
)
def mastrullo_2012(p: Point) -> float:
    """For high reduced pressures; here in its dimensionless form."""
    return 1 - (
        20.82
        * power(groups.boiling_number(p), 0.273)
        * power(groups.liquid_only_weber(p), 1.252)
        * power(groups.reduced_pressure(p), -0.721)
        / groups.liquid_only_reynolds(p)
    )
