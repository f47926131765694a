"""Dryout: where it starts, and the fall of h to its post-dryout value."""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, where
from tubesim.numerics.lanes import lane
from tubesim.solver import bounds, slots
from tubesim.solver.records import DRYOUT_CLIPPED, HTC_BOUNDED, PAST_DRYOUT, THIRD
from tubesim.solver.saturated import model_htc
from tubesim.solver.state import Lane, Work


@stage
def find_incipience(block: Lane, count: int, work: Work) -> int:
    """Set the dryout quality at `heat_flux`, NaN where nothing heats. Counts the dry lanes."""
    slots.apply(work.slots[slots.DRYOUT], block, count)
    dry = 0
    for i in range(count):
        s = lane(block, i)
        x, raw = s.equilibrium_quality, s.value * s.dryout_multiplier
        heated = (s.heating > 0) & (s.heat_flux > bounds.LEAST_FLUX)
        incipience = clip(raw, 0.0, 1.0)
        boiling = heated & (x >= 0) & (x <= 1)
        s.incipience_quality = where(heated, incipience, math.nan)
        s.wettest = where(heated, incipience, 1.0)
        s.dryout_event = where(heated, incipience - x, 0.0)
        s.trial_flow_flags = where(boiling & (x <= incipience + 0.01), s.outside << THIRD, 0)
        s.trial_notes = where(boiling & (incipience != raw), DRYOUT_CLIPPED, 0)
        dry += where(boiling & (x > incipience), s.live, 0)
    return dry


@stage
def dry_out(block: Lane, count: int, work: Work) -> None:
    """From x_di to x_de, h falls in a straight line from the wet wall's to the dry wall's."""
    slots.apply(work.slots[slots.COMPLETION], block, count)
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.completion_quality = min(max(s.value, s.wettest + bounds.LEAST_DRYOUT_SPAN), 1.0)
        s.quality = bounds.flowing_quality(max(x, s.completion_quality))
        s.wanted = where((x > s.wettest) & (x <= 1), s.live, 0)
    model_htc(block, count, work, slots.POST_DRYOUT)
    for i in range(count):
        s = lane(block, i)
        dry = s.wanted > 0
        fallen = min((s.equilibrium_quality - s.wettest) / (s.completion_quality - s.wettest), 1.0)
        htc = bounds.bounded_htc(s.value, s.laminar_nusselt * s.k_v / s.diameter)
        s.wet_htc = where(dry, s.wet_htc + fallen * (htc - s.wet_htc), s.wet_htc)
        s.trial_closure_flags |= where(dry, s.outside << THIRD, 0)
        s.trial_notes |= where(dry, PAST_DRYOUT | where(htc != s.value, HTC_BOUNDED, 0), 0)
