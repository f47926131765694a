"""What a blend's glide costs in heat transfer. All of it vanishes with the glide."""

from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.convection import vapour_only_htc
from tubesim.correlations.kinds import mixture
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, power

_MASS_TRANSFER_COEFFICIENT = 3e-4  # m/s


def vapour_resistance(p: Point) -> float:
    """Z / h_v of Silver, Bell and Ghaly (1973): the vapour must follow the glide too.

    Z grows as x and h_v as x^0.8, so their ratio is written without the 0/0.
    """
    return power(p.quality, 0.2) * p.cp_v * p.glide / (p.h_lv * vapour_only_htc(p))


def _no_resistance(p: Point) -> float:
    return 0.0


@mixture(
    source="Thome and Shakir (1987), as used by Thome (1996)",
    needs=("heat_flux",),
    extras={"boiling_resistance": _no_resistance, "condensation_resistance": vapour_resistance},
)
def thome_shakir_1987(p: Point) -> float:
    """Only nucleate boiling suffers: the liquid at a bubble loses its more volatile part."""
    depletion = 1 - exp(-p.heat_flux / (p.rho_l * p.h_lv * _MASS_TRANSFER_COEFFICIENT))
    flux = max(p.heat_flux, 1e-30)  # with none, nothing is depleted
    return flux / (flux + cooper(p) * p.glide * depletion)


@mixture(
    source="Shah (2015)",
    valid=Ranges(diameter=(0.19e-3, 14e-3), mass_flux=(50, 930)),
    fluids="45 mixtures, with glides up to 156 K",
    needs=("heat_flux",),
    extras={"boiling_resistance": vapour_resistance, "condensation_resistance": vapour_resistance},
)
def shah_2015(p: Point) -> float:
    """Thome and Shakir's factor on the nucleate term, and Bell and Ghaly's on the convective."""
    return thome_shakir_1987(p)
