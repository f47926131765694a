"""What an exchanger is rated by: its conductance, its pinch, and the extent of each phase."""

from tubesim.numerics.elementary import clip, where
from tubesim.solver.march.lane import Lane


def add_to_exchange_totals(s: Lane, took: bool) -> None:
    """Add an accepted step to the fields of `records.ExchangeTotals`.

    It needs `old_difference` and `end_secondary` at the step's end, and `old_quality` at its start.
    """
    resistance = 1 / s.htc + s.through_wall * (s.wall_resistance + s.fin_resistance)
    overall = s.secondary_share * s.conductance / (1 + s.conductance * resistance)
    mean = s.event_fraction * s.end_overall_htc + (1 - s.event_fraction) * overall
    s.overall_htc_integral += where(took, mean * s.step, 0.0)
    s.end_overall_htc = where(took, overall, s.end_overall_htc)

    to_ambient = (1 - s.secondary_share) * (s.end_secondary - s.ambient_temperature)
    difference, first = s.old_difference + to_ambient, s.started == 0
    least, greatest = s.least_difference, s.greatest_difference
    is_nearer = ((least > 0) & (difference < least)) | ((greatest < 0) & (difference > greatest))
    s.pinch_position = where(took & (first | is_nearer), s.trial_z, s.pinch_position)
    s.least_difference = where(took & (first | (difference < least)), difference, least)
    s.greatest_difference = where(took & (first | (difference > greatest)), difference, greatest)

    low = min(s.old_quality, s.equilibrium_quality)
    high = max(s.old_quality, s.equilibrium_quality)
    span, counts = high - low + 1e-300, took & (s.started > 0)
    liquid = where(counts, s.step * clip(-low / span, 0.0, 1.0), 0.0)
    vapour = where(counts, s.step * clip((high - 1) / span, 0.0, 1.0), 0.0)
    s.liquid_length += liquid
    s.vapour_length += vapour
    s.liquid_heat += where(counts, liquid * s.corrected_flux, 0.0)
    s.vapour_heat += where(counts, vapour * s.corrected_flux, 0.0)
