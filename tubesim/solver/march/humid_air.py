"""Humid air in cross flow: each place is dry or wet, whichever passes more heat.

A wet surface is driven by the air's enthalpy over that of saturated air, with a Lewis number of 1.
What it passes beyond a dry one enters the wall law as a rise in `driving_difference`, which lasts
while the wall is solved. Flows and conductances are per unit of the heated inner area.
"""

from tubesim.fluids import psychrometrics as air
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import exp, sqrt, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import wall_law
from tubesim.solver.march.lane import Lane
from tubesim.solver.march.records import FROSTED

_NEWTON_STEPS = 4
_HALF_SPAN = 0.05  # K, of the difference that gives the slope of the saturated enthalpy


@stage
def add_wet_surface(block: Lane, count: int) -> None:
    """Raise `driving_difference`, so that at `htc` the wall law gives a wet surface's flux."""
    _find_air_fluxes(block, count)
    for i in range(count):
        s = lane(block, i)
        rise = (s.wet_air_flux - s.dry_air_flux) / wall_law.flux_and_transmittance(s, s.htc)[1]
        s.driving_difference = _dry_difference(s) + where(_is_wet(s), rise, 0.0)


@stage
def find_condensate(block: Lane, count: int) -> None:
    """Set `condensate_flux` and `wet_gain` of the solved wall. Restore `driving_difference`."""
    heated = 0
    for i in range(count):
        s = lane(block, i)
        s.condensate_flux = s.wet_gain = 0.0
        s.driving_difference = _dry_difference(s)
        heated += s.marching & s.is_heated
    if heated:
        _find_air_fluxes(block, count)
        for i in range(count):
            s = lane(block, i)
            if s.marching and s.air_potential > 0:
                _condense(s)


@stage
def add_to_totals(block: Lane, count: int) -> None:
    """Add each accepted step to `condensate`. All of a wet surface's gain is the air's heat."""
    for i in range(count):
        s = lane(block, i)
        if s.accepted:
            before, after = s.event_fraction * s.step, (1 - s.event_fraction) * s.step
            s.condensate += before * s.old_condensate_flux + after * s.condensate_flux
            gain = before * s.old_wet_gain + after * s.wet_gain
            s.secondary_heat += (1 - s.secondary_share) * gain
            s.old_condensate_flux, s.old_wet_gain = s.condensate_flux, s.wet_gain


def _dry_difference(s: Lane) -> float:
    return wall_law.outside_temperature(s, s.trial_secondary) - s.fluid_temperature


def _specific_heat(s: Lane) -> float:
    return s.air_cp + s.humidity_ratio * air.VAPOUR_CP


def _surface_efficiency(s: Lane, slope_ratio: float) -> float:
    """Of the fins and the tube together, where the fins' h is `slope_ratio` times the dry one."""
    modulus = s.outer_fin_modulus * sqrt(slope_ratio) + 1e-6
    decay = exp(-2 * modulus)
    return 1 - s.outer_fin_share * (1 - (1 - decay) / ((1 + decay) * modulus))


def _air_flow(s: Lane) -> float:
    return 1 / (s.cross_rate * _specific_heat(s))


def _is_wet(s: Lane) -> bool:
    return (s.air_potential > 0) & (s.wet_air_flux > s.dry_air_flux)


@stage
def _find_air_fluxes(block: Lane, count: int) -> None:
    """Set what the air would give to a surface that is all dry, and to one that is all wet."""
    below_dew_point = 0
    for i in range(count):
        s = lane(block, i)
        _set_dry_surface(s)
        below_dew_point += where(s.air_potential > 0, s.marching, 0)
    if below_dew_point:
        for _ in range(_NEWTON_STEPS):
            for i in range(count):
                _improve_wet_surface(lane(block, i))


def _set_dry_surface(s: Lane) -> None:
    """Set `dry_air_flux`, and what the wet surface starts from."""
    s.inner_resistance = inner = 1 / s.htc + s.wall_resistance + wall_law.fin_resistance(s, s.htc)
    sink = s.fluid_temperature + s.applied_flux * (inner - s.joule_resistance_saved)
    conductance = s.secondary_share * s.conductance
    s.sink_temperature, s.outer_conductance = sink, conductance / _surface_efficiency(s, 1.0)
    s.dry_ntu = s.cross_rate / (1 / conductance + inner)
    s.dry_air_flux = (s.trial_secondary - sink) * (1 - exp(-s.dry_ntu)) / s.cross_rate
    s.root_rise = s.dry_air_flux * inner

    saturated = air.saturated_ratio(sink, s.air_pressure)
    s.sink_enthalpy = air.enthalpy(sink, saturated, s.air_cp)
    potential = air.enthalpy(s.trial_secondary, s.humidity_ratio, s.air_cp) - s.sink_enthalpy
    s.air_potential = where((saturated < s.humidity_ratio) & (s.is_heated > 0), potential, 0.0)


def _improve_wet_surface(s: Lane) -> None:
    """Set `wet_air_flux` at `root_rise`, and take one Newton step on that rise.

    The root's temperature sets two slopes of the saturated enthalpy: its own, for the fins'
    efficiency, and that from the sink to it, for the inner resistance.
    """
    cp, flow, rise = _specific_heat(s), _air_flow(s), max(s.root_rise, 1e-3)
    root = s.sink_temperature + rise
    below = air.saturated_enthalpy(root - _HALF_SPAN, s.air_pressure, s.air_cp)
    above = air.saturated_enthalpy(root + _HALF_SPAN, s.air_pressure, s.air_cp)
    at_root = (above - below) * (0.5 / _HALF_SPAN)
    to_root = (0.5 * (above + below) - s.sink_enthalpy) / rise
    outer = cp / (_surface_efficiency(s, at_root / cp) * s.outer_conductance)
    s.wet_ntu = 1 / (flow * (outer + to_root * s.inner_resistance))
    s.wet_air_flux = flow * s.air_potential * (1 - exp(-s.wet_ntu))
    implied = s.wet_air_flux * s.inner_resistance
    stiffness = implied * max(at_root - to_root, 0.0) / s.air_potential
    s.root_rise = rise + (implied - rise) / (1 + stiffness)


def _condense(s: Lane) -> None:
    """Set the water that a wet surface takes out, from its mean temperature, and note any frost.

    The coldest place is the fins' root, where the air leaves.
    """
    flow, ratio = _air_flow(s), s.humidity_ratio
    leaving_flux = s.dry_ntu * s.dry_air_flux / (exp(s.dry_ntu) - 1)
    if _is_wet(s):
        leaving_flux = s.wet_ntu * s.wet_air_flux / (exp(s.wet_ntu) - 1)
        reached = 1 - exp(-s.outer_conductance * s.cross_rate)
        at_surface = s.sink_enthalpy + s.air_potential - s.wet_air_flux / (flow * reached)
        root = s.sink_temperature + s.root_rise
        surface = air.saturated_temperature(at_surface, s.air_pressure, s.air_cp, root)
        ratio -= reached * max(ratio - air.saturated_ratio(surface, s.air_pressure), 0.0)
        s.condensate_flux = flow * (s.humidity_ratio - ratio) * s.perimeter_ratio
        s.wet_gain = (s.wet_air_flux - s.dry_air_flux) * s.perimeter_ratio
    coldest = s.sink_temperature + s.inner_resistance * leaving_flux
    if coldest < air.ICE_POINT and ratio > air.saturated_ratio(coldest, s.air_pressure):
        s.trial_notes |= FROSTED
