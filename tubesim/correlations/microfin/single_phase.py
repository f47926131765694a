"""Liquid or vapour alone in a micro-fin tube.

Both sources cover turbulent flow only. By tubesim's convention, the fins add nothing to a laminar
h, and their effect ramps in between Reynolds numbers of 2300 and 4000.
"""

import math

from tubesim.correlations import groups
from tubesim.correlations.closures.single_phase import developed, no_entrance_loss
from tubesim.correlations.convection import dittus_boelter
from tubesim.correlations.friction.fanning import gradient
from tubesim.correlations.kinds import single_phase
from tubesim.correlations.microfin import basis
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend, ramp
from tubesim.numerics.elementary import log, power, sqrt

_LAMINAR_UP_TO = 2300.0
_TURBULENT_FROM = 4000.0


def _with_laminar(p: Point, reynolds: float, turbulent_htc: float) -> float:
    return blend(developed(p), turbulent_htc, ramp(reynolds, _LAMINAR_UP_TO, _TURBULENT_FROM))


def carnavos_gradient(p: Point) -> float:
    """Never below laminar friction on the true hydraulic diameter."""
    native = basis.on_wetted_wall(p)
    fins = sqrt(basis.open_share(p)) * power(basis.cos_helix(p), -0.75)
    f_re = max(0.046 * power(groups.bulk_reynolds(native), 0.8) * fins, 16.0)
    return gradient(native, f_re, native.mass_flux, p.mu, p.rho)


@single_phase(
    source="Carnavos (1980), Heat Transfer Engineering 1(4), 32",
    valid=Ranges(bulk_reynolds=(15_000, math.inf), helix_angle=(0, 30)),
    microfin=True,
    extras={"single_phase_gradient": carnavos_gradient, "entrance_loss": no_entrance_loss},
)
def carnavos_1980(p: Point) -> float:
    """Heat transfer and friction, from tubes with fewer, taller fins. Expect high friction.

    Its lowest Reynolds number, 10,000 on the hydraulic diameter, is about 15,000 on the root's.
    """
    native, wetted = basis.on_wetted_wall(p), basis.area_ratio(p)
    reynolds = groups.bulk_reynolds(native)
    open_to_core = (basis.mean_diameter(p) / basis.tip_diameter(p)) ** 2
    fins = power(open_to_core, 0.1) / (sqrt(wetted) * basis.cos_helix(p) ** 3)
    nusselt = dittus_boelter(max(reynolds, _TURBULENT_FROM), groups.bulk_prandtl(p)) * fins
    return _with_laminar(p, reynolds, nusselt * p.k / native.diameter * wetted)


@single_phase(
    source="Ravigururajan and Bergles (1996), Exp. Thermal Fluid Sci. 13, 55",
    valid=Ranges(bulk_reynolds=(5000, 250_000), bulk_prandtl=(0.66, 37.6), helix_angle=(27, 90)),
    misprints="One source has the sign of the Prandtl exponent, -0.024, reversed.",
    microfin=True,
    extras={"single_phase_gradient": carnavos_gradient, "entrance_loss": no_entrance_loss},
)
def ravigururajan_bergles_1996(p: Point) -> float:
    """Ribbed tubes, with steeper helices than most micro-fin tubes. Friction is Carnavos's."""
    reynolds, prandtl = max(groups.bulk_reynolds(p), _TURBULENT_FROM), groups.bulk_prandtl(p)
    half_f = 0.5 / (1.58 * log(reynolds) - 3.28) ** 2
    smooth = half_f * reynolds * prandtl / (1 + 12.7 * sqrt(half_f) * (power(prandtl, 2 / 3) - 1))
    nusselt = smooth * basis.rib_enhancement(p, reynolds, prandtl, basis.ribs_along(p))
    return _with_laminar(p, groups.bulk_reynolds(p), nusselt * p.k / p.diameter)
