"""Small-channel models that combine pool boiling and convection in ways of their own."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.convection import liquid_htc, liquid_only_htc
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend
from tubesim.numerics.elementary import exp, log, log10, power, sqrt, where


def _hausen(p: Point, specific_heat: float, conductivity: float) -> float:
    """The mean laminar h over the heated length, with the whole flow as one phase."""
    graetz = p.mass_flux * specific_heat * p.diameter**2 / (conductivity * p.length)
    nusselt = 3.66 + 0.0668 * graetz / (1 + 0.04 * power(graetz, 2 / 3))
    return nusselt * conductivity / p.diameter


@boiling(
    source="Bertsch, Groll and Garimella (2009), Int. J. Heat Mass Transfer 52, 2110",
    valid=Ranges(
        diameter=(0.16e-3, 2.92e-3),
        mass_flux=(20, 3000),
        heat_flux=(4e3, 1150e3),
        confinement_number=(0.3, 4),
    ),
    fluids="12 fluids",
    grade="A",
    misprints="Kim and Mudawar (2014) cube the diameter in the confinement number, and lose D/L. "
    "Mahmoud and Karayiannis (2013) switch to Dittus-Boelter in turbulent flow.",
    scatter=0.28,
    needs=("heat_flux", "length"),
    handles_glide=True,
)
def bertsch_2009(p: Point) -> float:
    """Pool boiling that fades with quality, and laminar convection at every Reynolds number."""
    x = p.quality
    enhancement = 1 + 80 * (x**2 - x**6) * exp(-0.6 * groups.confinement_number(p))
    flowing = blend(_hausen(p, p.cp_l, p.k_l), _hausen(p, p.cp_v, p.k_v), x)
    return nucleate(p, (1 - x) * cooper(p)) + convective(p, enhancement * flowing)


def _past_laminar(p: Point) -> float:
    return groups.liquid_only_reynolds(p) / 2300 - 1


def _mikielewicz_multiplier(p: Point) -> float:
    """R: Müller-Steinhagen and Heck's form, made to end on the vapour's h."""
    x, laminar = p.quality, _past_laminar(p) < 0
    viscosities, conductivities = groups.viscosity_ratio(p), p.k_l / p.k_v
    f1 = groups.density_ratio(p) / where(laminar, viscosities, sqrt(sqrt(viscosities)))
    turbulent = viscosities * p.cp_l / p.cp_v * sqrt(conductivities)
    f2 = conductivities * where(laminar, 1.0, turbulent)
    return (1 + 2 * (1 / f1 - 1) * x / groups.confinement_number(p)) * power(
        1 - x, 1 / 3
    ) + x**3 / f2


@boiling(
    source="Mikielewicz (2010), Heat Transfer Eng. 31, 276",
    grade="C",
    misprints="Mahmoud and Karayiannis (2013) use the laminar exponent for all flows, square x "
    "where it is cubed, and swap the two forms of f2.",
    scatter=0.365,
    needs=("heat_flux",),
    handles_glide=True,
    switches=(_past_laminar,),
)
def mikielewicz_2010(p: Point) -> float:
    """Convection by analogy with two-phase friction, for conventional and small tubes."""
    laminar, multiplier = _past_laminar(p) < 0, max(_mikielewicz_multiplier(p), 0.0)
    liquid = where(laminar, 4.36 * p.k_l / p.diameter, liquid_only_htc(p))
    film = convective(p, liquid * power(multiplier, where(laminar, 2.0, 0.76) / 2))
    flow = 1.17 * log(groups.liquid_only_reynolds(p)) + 0.6 * log(groups.boiling_number(p))
    damping = 2.53e-3 * exp(flow - 0.65 * log(max(multiplier - 1, 0.0)))
    return sqrt(film**2 + nucleate(p, cooper(p)) ** 2 / (1 + damping))


def _past_low_flux(p: Point) -> float:
    return groups.boiling_number(p) / 1.1e-4 - 1


@boiling(
    source="Ducoulombier et al. (2011), Exp. Therm. Fluid Sci. 35, 597",
    valid=Ranges(diameter=(0.529e-3, 0.529e-3), mass_flux=(200, 1400)),
    fluids="CO2",
    meant_for=("CarbonDioxide",),
    scatter=0.594,
    needs=("heat_flux",),
    handles_glide=True,
    switches=(_past_low_flux,),
)
def ducoulombier_2011(p: Point) -> float:
    """The larger of a refitted Cooper and a convective term, for CO2 in one micro-tube."""
    reduced, xtt = groups.reduced_pressure(p), groups.log_turbulent_martinelli(p)
    pressure = -0.0063 * log(reduced) - 0.55 * log(-log10(reduced))
    bubbles = 131 * exp(pressure + 0.58 * log(p.heat_flux)) / sqrt(p.molar_mass * 1e3)
    colburn = 0.023 * exp(
        0.8 * log(groups.liquid_only_reynolds(p)) + log(groups.liquid_prandtl(p)) / 3
    )
    high_flux = (1.47e4 * groups.boiling_number(p) + 0.93 * exp(-2 / 3 * xtt)) * colburn
    low_flux = (1 + 1.80 * exp(-0.986 * xtt)) * liquid_htc(p)
    film = where(_past_low_flux(p) > 0, high_flux * p.k_l / p.diameter, low_flux)
    return max(nucleate(p, bubbles), convective(p, film))
