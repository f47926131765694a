"""Dryout: where it starts, and the fall of h to its post-dryout value."""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import bounds, model_pointers
from tubesim.solver.march.dry_htc import ROUGH, bounded_dry_htc, film_notes, find_dry_htc
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.records import DRYOUT_CLIPPED, HTC_BOUNDED, PAST_DRYOUT


@stage
def find_incipience(block: Lane, count: int, work: Workspace) -> int:
    """Find the quality at which dryout starts, at `heat_flux`. Returns how many lanes are past it.

    Sets `incipience_quality` (NaN where nothing heats), `max_wet_quality` and `dryout_event`.
    """
    model_pointers.apply(work.models[model_pointers.DRYOUT], block, count)
    dry = 0
    for i in range(count):
        s = lane(block, i)
        x, raw = s.equilibrium_quality, s.value * s.dryout_multiplier
        heated = (s.is_heated > 0) & (s.heat_flux > bounds.LEAST_FLUX)
        incipience = clip(raw, 0.0, 1.0)
        boiling = heated & (x >= 0) & (x <= 1)
        s.incipience_quality = where(heated, incipience, math.nan)
        s.max_wet_quality = where(heated, incipience, 1.0)
        s.dryout_event = where(heated, incipience - x, 0.0)
        s.trial_dryout_flags = where(boiling & (x <= incipience + 0.01), s.flags, 0)
        s.trial_notes = where(boiling & (incipience != raw), DRYOUT_CLIPPED, 0)
        dry += where(boiling & (x > incipience) & (s.stays_wet == 0), s.marching, 0)
    return dry


@stage
def dry_out(block: Lane, count: int, work: Workspace) -> None:
    """Lower `wet_htc` in the lanes that are past the start of dryout.

    Between the qualities at which dryout starts and is complete, h falls in a straight line from
    the wet wall's to that of the post-dryout model.
    """
    model_pointers.apply(work.models[model_pointers.COMPLETION], block, count)
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.completion_quality = min(max(s.value, s.max_wet_quality + bounds.LEAST_DRYOUT_SPAN), 1.0)
        s.quality = bounds.flowing_quality(max(x, s.completion_quality))
        dries = (x > s.max_wet_quality) & (x <= 1) & (s.stays_wet == 0)
        s.needs_model = where(dries, s.marching, 0)
    find_dry_htc(block, count, work, work.mist_search, ROUGH)
    for i in range(count):
        s = lane(block, i)
        dry = s.needs_model > 0
        fallen = min(
            (s.equilibrium_quality - s.max_wet_quality)
            / (s.completion_quality - s.max_wet_quality),
            1.0,
        )
        htc = bounded_dry_htc(s)
        s.wet_htc = where(dry, s.wet_htc + fallen * (htc - s.wet_htc), s.wet_htc)
        s.trial_post_dryout_flags |= where(dry, s.flags, 0)
        notes = PAST_DRYOUT | film_notes(s) | where(htc != s.value, HTC_BOUNDED, 0)
        s.trial_notes |= where(dry, notes, 0)
