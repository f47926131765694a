"""Kim and Mudawar's boiling model for small channels."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import in_quadrature
from tubesim.correlations.convection import log_dittus_boelter
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, sqrt


@boiling(
    source="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1239",
    valid=Ranges(
        diameter=(0.19e-3, 6.5e-3),
        mass_flux=(19, 1608),
        liquid_only_reynolds=(57, 49_820),
        reduced_pressure=(0.005, 0.69),
    ),
    fluids="18 fluids, with water and CO2",
    grade="A",
    misprints="The authors' 2014 review has a viscosity for the latent heat in Bo, and p/p_sat "
    "for the reduced pressure. Some codes base it on the whole flow as liquid, and read high.",
    scatter=0.203,
    needs=("heat_flux",),
    handles_glide=True,
)
def kim_mudawar_2013(p: Point) -> float:
    """Nucleate and convective boiling in mini- and micro-channels, fitted to 10,805 points."""
    return in_quadrature(p, *kim_mudawar_terms(p))


def kim_mudawar_terms(p: Point) -> tuple[float, float]:
    """The nucleate and the convective h, without a blend's corrections."""
    liquid = log_dittus_boelter(groups.liquid_reynolds(p), groups.liquid_prandtl(p))
    heating = log(groups.wetted_boiling_number(p))
    bubbles = 2345 * exp(
        liquid + 0.70 * heating + 0.38 * log(groups.reduced_pressure(p)) - 0.51 * log(1 - p.quality)
    )
    slugs = 5.2 * exp(liquid + 0.08 * heating - 0.54 * log(groups.liquid_only_weber(p)))
    shear = exp(liquid - 0.94 * groups.log_turbulent_martinelli(p))
    film = 3.5 * shear * sqrt(sqrt(groups.density_ratio(p)))
    scale = 0.023 * p.k_l / p.diameter
    return scale * bubbles, scale * (slugs + film)
