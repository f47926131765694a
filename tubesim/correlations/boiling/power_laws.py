"""Fits for small channels that do not separate nucleation from convection."""

from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.boiling.chen_small_channels import (
    blasius_fanning,
    martinelli_from,
    vapour_past_2000,
)
from tubesim.correlations.boiling.glide import convective
from tubesim.correlations.convection import dittus_boelter, liquid_only_htc
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, where


def _warrier_enhancement(p: Point) -> float:
    """It goes negative at a low boiling number and a high quality, outside its data."""
    heating = groups.boiling_number(p)
    return 1 + 6 * power(heating, 1 / 16) - 5.3 * (1 - 855 * heating) * power(p.quality, 0.65)


_WARRIER: dict[str, Any] = {
    "source": "Warrier, Dhir and Momoda (2002), Exp. Therm. Fluid Sci. 26, 53",
    "valid": Ranges(
        diameter=(0.75e-3, 0.75e-3),
        mass_flux=(557, 1600),
        heat_flux=(0, 60e3),
        quality=(0.03, 0.55),
        boiling_number=(2.7e-4, 8.9e-4),
    ),
    "fluids": "FC-84",
    "meant_for": ("FC-84",),
    "misprints": "Basu et al. (2011) lose the sign before the last term.",
    "needs": ("heat_flux",),
}


@boiling(scatter=0.462, **_WARRIER)
def warrier_2002(p: Point) -> float:
    """It falls with quality. The base is Dittus-Boelter, as Kim and Mudawar (2014) read it."""
    return liquid_only_htc(p) * _warrier_enhancement(p)


@boiling(scatter=0.856, **_WARRIER)
def warrier_2002_laminar(p: Point) -> float:
    """The same on a laminar base, as Mahmoud and Karayiannis (2013) read it."""
    return 4.36 * p.k_l / p.diameter * _warrier_enhancement(p)


def _past_agostini_step(p: Point) -> float:
    return p.quality - 0.43


@boiling(
    source="Agostini and Bontemps (2005), Int. J. Heat Fluid Flow 26, 296",
    valid=Ranges(diameter=(2.01e-3, 2.01e-3), mass_flux=(90, 295), heat_flux=(6e3, 31.6e3)),
    fluids="R134a",
    meant_for=("R134a",),
    scatter=0.547,
    needs=("heat_flux",),
    switches=(_past_agostini_step,),
)
def agostini_bontemps_2005(p: Point) -> float:
    """A dimensional fit to a multiport tube, which steps down at x = 0.43."""
    early = _past_agostini_step(p) < 0
    return 28 * exp(
        2 / 3 * log(p.heat_flux)
        - where(early, 0.26, 0.64) * log(p.mass_flux)
        - where(early, 0.10, 2.08) * log(p.quality)
    )


def _within_slug_flow(p: Point) -> float:
    return min(p.quality - 0.05, 0.55 - p.quality)


@boiling(
    source="Lee and Mudawar (2005), Int. J. Heat Mass Transfer 48, 941",
    valid=Ranges(diameter=(0.345e-3, 0.355e-3)),
    fluids="R134a, water",
    meant_for=("R134a", "Water"),
    grade="C",
    scatter=0.123,
    needs=("heat_flux",),
    switches=(_within_slug_flow, vapour_past_2000),
)
def lee_mudawar_2005(p: Point) -> float:
    """Three ranges of quality in a heat sink, with large jumps between them."""
    reynolds = groups.vapour_reynolds(p)
    martinelli = martinelli_from(p, 16 / groups.liquid_reynolds(p), blasius_fanning(reynolds))
    liquid = 4.36 * p.k_l / p.diameter
    turbulent = dittus_boelter(reynolds, groups.vapour_prandtl(p))
    vapour = where(reynolds < 2000, 4.36, turbulent) * p.k_v / p.diameter
    bubbly = 3.856 * power(martinelli, 0.267) * liquid
    heating = 0.522 * log(groups.boiling_number(p)) + 0.351 * log(groups.liquid_only_weber(p))
    slug = 436.48 * exp(heating + 0.665 * log(martinelli)) * liquid
    annular = max(108.6 * power(martinelli, 1.665), 1.0) * vapour
    return where(p.quality <= 0.05, bubbly, where(p.quality <= 0.55, slug, annular))


@boiling(
    source="Sun and Mishima (2009), Int. J. Heat Mass Transfer 52, 5323",
    valid=Ranges(diameter=(0.21e-3, 6.05e-3)),
    fluids="11 fluids",
    grade="A",
    scatter=0.31,
    needs=("heat_flux",),
)
def sun_mishima_2009(p: Point) -> float:
    """Lazarek and Black's form with a Weber number, independent of quality."""
    nusselt = 6 * exp(
        1.05 * log(groups.liquid_only_reynolds(p))
        + 0.54 * log(groups.boiling_number(p))
        - 0.191 * log(groups.liquid_only_weber(p))
        + 0.142 * log(groups.density_ratio(p))
    )
    return nusselt * p.k_l / p.diameter


@boiling(
    source="Li and Wu (2010), Int. J. Heat Mass Transfer 53, 1778",
    valid=Ranges(diameter=(0.16e-3, 3.1e-3)),
    fluids="12 fluids",
    grade="A",
    misprints="The table of Mahmoud and Karayiannis (2013) misstates its database.",
    scatter=0.506,
    needs=("heat_flux",),
)
def li_wu_2010(p: Point) -> float:
    """Saturated boiling in mini-channels, fitted on the Bond and boiling numbers."""
    confinement = log(groups.bond_number(p)) + 0.36 * log(groups.liquid_reynolds(p))
    nusselt = 334 * exp(0.3 * log(groups.boiling_number(p)) + 0.4 * confinement)
    return nusselt * p.k_l / p.diameter


@boiling(
    source="Oh and Son (2011)",
    valid=Ranges(diameter=(1.77e-3, 5.35e-3), mass_flux=(200, 500)),
    fluids="R134a, R22",
    meant_for=("R134a", "R22"),
    scatter=0.555,
    handles_glide=True,
)
def oh_son_2011(p: Point) -> float:
    """Convection alone, so it reads low where the wall nucleates."""
    nusselt = (0.034 * 1.58) * exp(
        0.8 * log(groups.liquid_reynolds(p))
        + 0.3 * log(groups.liquid_prandtl(p))
        - 0.87 * groups.log_turbulent_martinelli(p)
    )
    return convective(p, nusselt * p.k_l / p.diameter)


@boiling(
    source="Mahmoud and Karayiannis (2012), 3rd European Conference on Microfluidics",
    valid=Ranges(
        diameter=(0.52e-3, 4.26e-3),
        mass_flux=(100, 500),
        heat_flux=(2.4e3, 175.4e3),
        pressure=(6e5, 14e5),
        inclination=(90, 90),
    ),
    fluids="R134a",
    meant_for=("R134a",),
    grade="C",
    misprints="The authors' 2013 table loses the diameter and leaves the Weber number unclear; "
    "the liquid's is taken. Their branch for 0.52 mm above x = 0.3 gives more than twice their "
    "highest measurement and is left out, so the model is unsupported there.",
    scatter=0.15,
    needs=("heat_flux",),
)
def mahmoud_karayiannis_2012(p: Point) -> float:
    """A statistical fit to five vertical tubes."""
    nusselt = 3320 * exp(
        0.63 * log(groups.boiling_number(p))
        + 0.2 * log(groups.liquid_only_weber(p))
        + 0.11 * log(groups.liquid_reynolds(p))
        - 0.6 * log(groups.confinement_number(p))
    )
    return nusselt * p.k_l / p.diameter
