"""Warnings about a channel's models: outside their range, held to a bound, or not made for it."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from tubesim.correlations.catalogue import Model, find_kind, ranges_left
from tubesim.correlations.listing import span_text
from tubesim.correlations.ranges import OUTSIDE, quantities_in
from tubesim.evaluation.applicability import doubts_about, title_of
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed, where_flagged
from tubesim.run.models import was_called
from tubesim.run.solution import Node, Solution
from tubesim.run.warnings.distance import distances, factor_beyond
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records

# The quantities of a range that are the same all along a channel, so that a message can give them.
_CONSTANT = ("diameter", "length", "mass_flux", "inclination", "helix_angle")
_NEAR = 2.0  # a factor on the diameter
_WITH_OWN_DRYOUT = ("wojtan_2005", "cheng_2008")

_NOTES = {
    records.DRYOUT_CLIPPED: (
        "dryout_quality_clipped",
        "The dryout model gives a quality outside 0 to 1, which was clipped.",
    ),
    records.HTC_BOUNDED: (
        "htc_bounded",
        "The heat transfer model gives an h below that of laminar flow, or one without bound; "
        "it was held at the limit.",
    ),
    records.WALL_ABOVE_CRITICAL: (
        "wall_above_critical",
        "The wall is above the critical temperature, where the boiling model has no solution; "
        "the vapour pressure was extrapolated.",
    ),
    records.CHF_BEYOND_EVAPORATION: (
        "chf_beyond_evaporation",
        "The CHF model gives more than the flux that evaporates all the liquid, so it reads high.",
    ),
}


def of_models(solution: Solution, node: Node, channel: Channel) -> Iterator[Candidate]:
    assert node.models is not None and node.section is not None
    runs, models, fluid = channel.runs, node.models.by_kind, solution.fluid
    noted = int(np.bitwise_or.reduce(runs["notes"]))
    for bit, (code, text) in _NOTES.items():
        if noted & bit:
            stretch, margin = where_flagged(channel, "notes", bit), runs["dryout_margin"]
            yield Candidate(code, runs["notes"] & bit != 0, fixed(text), stretch, margin=margin)
    for kind in records.CHECKED_KINDS:
        if kind in models and (runs[f"{kind}_flags"] & OUTSIDE).any():
            yield _outside_their_ranges(models[kind], channel)
    for model in models.values():
        for code, text in doubts_about(model, fluid, node.section.channel.fins is not None).items():
            yield Candidate(code, was_called(model.kind, runs), fixed(text), model=model)
    yield from _of_two_dryouts(models, runs)
    if noted & records.SUPERHEATED_LIQUID:
        yield _of_unflashed_liquid(solution, channel)


def _of_unflashed_liquid(solution: Solution, channel: Channel) -> Candidate:
    """Of a liquid that leaves a channel superheated, unless the next one takes it on so."""
    leaves = channel.runs["ends_superheated"] > 0
    every = [each for _, _, each in solution.root.channels()]
    for following in every[every.index(channel) + 1 :][:1]:
        if len(following) == len(channel):
            leaves &= following.runs["enters_superheated"] == 0
    text = (
        "The wall stays below models.onset_superheat, so the liquid leaves above saturation. "
        "It is taken to flash as it leaves, and the outlet's state is that after the flash."
    )
    return Candidate("onset_not_reached", leaves, fixed(text))


def _of_two_dryouts(models: Mapping[str, Model], runs: np.ndarray) -> Iterator[Candidate]:
    """A flow-pattern model of boiling dries by itself, whichever dryout model the case has."""
    boiling, dryout = models.get("boiling"), models.get("dryout")
    if boiling and boiling.id in _WITH_OWN_DRYOUT and not (dryout and dryout.id == boiling.id):
        text = (
            f"{title_of(boiling)} has a dryout of its own, so h may fall before the dryout that "
            f'is reported. With models.dryout = "{boiling.id}" the two agree.'
        )
        yield Candidate("two_dryout_models", was_called("boiling", runs), fixed(text))


def _outside_their_ranges(model: Model, channel: Channel) -> Candidate:
    """One warning for a model. A joined one's is in the name of the published ones within it."""
    runs, field = channel.runs, f"{model.kind}_flags"
    constant = set(_CONSTANT) - ({"diameter", "mass_flux"} if len(channel.tapers) else set())
    if model.kind == "chf":  # it is asked about other lengths than the channel's
        constant.remove("length")

    def left(lane: int) -> dict[Model, list[str]]:
        return ranges_left(model, int(runs[field][lane]))

    def quantities(lane: int) -> list[str]:
        return quantities_in(int(runs[field][lane]))

    def of_one(lane: int, published: Model, names: list[str]) -> str:
        clauses = []
        for name in names:
            value = f" of {show(float(runs[name][lane]), name, 3)}" if name in constant else ""
            fitted = span_text(name, getattr(published.valid, name))
            clauses.append(f"{_in_a_sentence(quantity(name).label)}{value} (fitted: {fitted})")
        return f"{title_of(published)} is outside its range in {', '.join(clauses)}."

    def sentence(lane: int) -> str:
        sentences = [of_one(lane, *each) for each in left(lane).items()]
        if "diameter" in constant.intersection(quantities(lane)):
            sentences += _no_model_covers(model.kind, float(runs["diameter"][lane]))
        return " ".join(sentences)

    def cause(lane: int) -> tuple[tuple[str, str, bool], ...]:
        """Segments share a warning only if they leave the range in the same ways."""
        return tuple(
            (each.id, name, name in constant and runs[name][lane] > getattr(each.valid, name)[0])
            for each, names in left(lane).items()
            for name in names
        )

    stretch = None if model.kind == "chf" else where_flagged(channel, field, OUTSIDE)
    code, mask = f"{model.kind}_range", runs[field] & OUTSIDE != 0
    how_far = partial(distances, model, channel)
    return Candidate(code, mask, sentence, stretch, cause, None, model, quantities, how_far)


def _no_model_covers(kind: str, diameter: float) -> list[str]:
    """A sentence, if the catalogue has no model of this kind that comes near such a diameter."""
    spans = [each.valid.stated().get("diameter") for each in find_kind(kind).entries.values()]
    if any(factor_beyond(diameter, span) < _NEAR for span in filter(None, spans)):
        return []
    return ["No model of this kind covers such a channel, so the result may be far off."]


def _in_a_sentence(label: str) -> str:
    return label if label.startswith(("Reynolds", "Prandtl")) else label[0].lower() + label[1:]
