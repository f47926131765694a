"""The correction of a laminar liquid's h and friction for the viscosity at its wall."""

from tubesim.correlations.closures.single_phase import (
    FULLY_TURBULENT_FROM,
    friction_exponent,
    htc_exponent,
)
from tubesim.fluids.lookup import log_liquid_viscosity
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import wall_law
from tubesim.solver.march.bounds import EDGE_SPAN
from tubesim.solver.march.lane import Lane

_LARGEST_LOG_RATIO = 3.0  # the correction is held beyond a ratio of 20


def is_laminar_liquid(s: Lane, drive: float) -> bool:
    """Whether the lane needs the correction. `drive` has the sign of its flux.

    A cooled lane has it from where its h starts to blend into the liquid's.
    """
    x = s.equilibrium_quality
    has_liquid_wall = ((drive > 0) & (x < 0)) | ((drive < 0) & (x < EDGE_SPAN))
    return has_liquid_wall & (s.mass_flux * s.diameter < FULLY_TURBULENT_FROM * s.mu)


@stage
def correct_for_wall_viscosity(
    block: Lane, count: int, table: PropertyTable, coupled: bool
) -> None:
    """Correct `single_phase_htc` and `single_phase_gradient` in the lanes that `needs_model`.

    The corrected h moves the wall's temperature, and so the correction. Two steps of substitution
    are extrapolated by Aitken's rule.
    """
    for i in range(count):
        s = lane(block, i)
        s.corrected_htc = s.single_phase_htc
        s.log_bulk_viscosity = 0.0
        if s.needs_model:
            s.log_bulk_viscosity = log_liquid_viscosity(table, s.fluid_temperature)
    _find_viscosity_ratio(block, count, table, coupled)
    for i in range(count):
        s = lane(block, i)
        s.first_log_ratio = s.log_viscosity_ratio
        s.corrected_htc *= exp(htc_exponent(_reynolds(s)) * s.first_log_ratio)
    _find_viscosity_ratio(block, count, table, coupled)
    for i in range(count):
        _correct(lane(block, i))


def _reynolds(s: Lane) -> float:
    return s.mass_flux * s.diameter / s.mu


@stage
def _find_viscosity_ratio(block: Lane, count: int, table: PropertyTable, coupled: bool) -> None:
    """Set `log_viscosity_ratio`, ln(μ_wall / μ_bulk), for the wall that `corrected_htc` gives.

    It is that of the saturated liquid at the two temperatures. The liquid at a boiling wall is no
    hotter than saturation.
    """
    for i in range(count):
        s = lane(block, i)
        s.flux = s.applied_flux
    if coupled:
        for i in range(count):
            s = lane(block, i)
            s.flux = wall_law.flux_and_transmittance(s, s.corrected_htc)[0]
    for i in range(count):
        s = lane(block, i)
        s.log_viscosity_ratio = 0.0
        if s.needs_model:
            wall = s.fluid_temperature + min(s.flux / s.corrected_htc, max(s.subcooling, 0.0))
            ratio = log_liquid_viscosity(table, wall) - s.log_bulk_viscosity
            s.log_viscosity_ratio = clip(ratio, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)


def _correct(s: Lane) -> None:
    first, change = s.first_log_ratio, s.log_viscosity_ratio - s.first_log_ratio
    rate = clip(change * first / (first**2 + 1e-30), -0.7, 0.7)
    ratio = clip(first + change / (1 - rate), -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
    of_friction = friction_exponent(_reynolds(s), s.is_heated > 0, s.heated_fraction)
    s.single_phase_htc *= where(s.needs_model > 0, exp(htc_exponent(_reynolds(s)) * ratio), 1.0)
    s.single_phase_gradient *= where(s.needs_model > 0, exp(of_friction * ratio), 1.0)
