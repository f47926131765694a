"""Warnings about one tube: its margins, and models that were bounded or left their range."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tubesim.correlations.catalogue import Model
from tubesim.correlations.listing import span_text
from tubesim.correlations.ranges import Ranges, quantities_in
from tubesim.evaluation.applicability import doubts_about, title_of
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results.warning import RunWarning
from tubesim.run.caution import Caution, Stretch, fixed
from tubesim.run.paths import Piece
from tubesim.run.solution import Solution
from tubesim.solver import records
from tubesim.solver.line import Tube

LOW_DRYOUT_MARGIN = 0.1
LOW_CHF_RATIO = 1.3
LOW_CHOKING_MARGIN = 0.5
_KIND_BITS = (1 << records.SECOND) - 1


def _flagged(piece: Piece, tube: Tube, word: str, bits: int) -> Callable[[int], Stretch]:
    """From the first station that has one of the bits to the last."""

    def stretch(lane: int) -> Stretch:
        stations = tube.stations[lane, : tube.runs["stations"][lane]]
        z = stations["z"][stations[word] & bits != 0] if word else stations["z"][:0]
        first, last = (z[0], z[-1]) if len(z) else (0.0, tube.runs["z"][lane])
        return piece.start + float(first), piece.start + float(last)

    return stretch


_NOTES = {
    records.PAST_DRYOUT: (
        "dryout",
        "The wall starts to dry out. Past that point h and the wall temperature are estimates.",
    ),
    records.DRYOUT_CLIPPED: (
        "dryout_quality_clipped",
        "The dryout model gives a quality outside 0 to 1, which was clipped.",
    ),
    records.HTC_BOUNDED: (
        "htc_bounded",
        "The two-phase model gives an h below that of laminar flow, or one without bound; "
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
    records.ONSET_NOT_REACHED: (
        "onset_not_reached",
        "The wall is still below models.onset_superheat when the liquid saturates. Boiling starts "
        "there, because superheated liquid is not modelled.",
    ),
}


def of_tube(solution: Solution, piece: Piece, tube: Tube) -> Iterator[Caution]:
    runs, notes = tube.runs, tube.runs["notes"]
    assert piece.choices is not None and piece.section is not None
    models, whole = piece.choices.models, _flagged(piece, tube, "", 0)
    noted = int(np.bitwise_or.reduce(notes))
    for bit, (code, text) in _NOTES.items():
        if noted & bit:
            yield Caution(code, notes & bit != 0, fixed(text), _flagged(piece, tube, "notes", bit))
    yield from _of_margins(piece, tube, whole)

    for word, kinds in (*records.FLAG_WORDS.items(), ("chf_flags", ("chf",))):
        seen = int(np.bitwise_or.reduce(runs[word]))
        for place, kind in enumerate(kinds):
            shift = place * records.SECOND
            if seen >> shift & _KIND_BITS and kind in models:
                flags = runs[word] >> shift & _KIND_BITS
                where = whole if kind == "chf" else _flagged(piece, tube, word, _KIND_BITS << shift)
                say = _outside(models[kind], flags, runs)
                yield Caution(f"{kind}_range", flags != 0, say, where, models[kind].id)

    finned = piece.section.channel.fins is not None
    for model in models.values():
        for code, text in doubts_about(model, solution.fluid, finned).items():
            used = _used(model.kind, runs)
            yield Caution(code, used, fixed(text), whole, f"{model.kind} {model.id}")


def _of_margins(piece: Piece, tube: Tube, whole: Callable[[int], Stretch]) -> Iterator[Caution]:
    runs = tube.runs
    margin, choking = runs["dryout_margin"], runs["choking_margin"]
    yield Caution(
        "low_dryout_margin",
        (margin >= 0) & (margin < LOW_DRYOUT_MARGIN),
        lambda i: (
            f"The quality comes within {max(margin[i], 1e-3):.3f} of dryout, less than the "
            "scatter of the dryout models."
        ),
        whole,
        margin=margin,
    )
    ratio = runs["critical_heat_flux"] / np.maximum(runs["mean_heat_flux"], 1e-300)
    yield Caution(
        "low_chf_ratio",
        (ratio < LOW_CHF_RATIO) & (runs["mean_heat_flux"] > 0),
        lambda i: (
            f"The critical heat flux is {'only ' * int(ratio[i] >= 1)}{ratio[i]:.2f} times "
            f"the applied flux: the wall {'may' if ratio[i] >= 1 else 'is expected to'} burn out."
        ),
        whole,
        margin=ratio,
    )
    heating = piece.section and piece.section.heating
    if heating and (heating.profile or heating.power_map or heating.die or runs["isothermal"][0]):
        text = "CHF is given for the mean flux; its models were fitted to uniform heating."
        yield Caution("chf_uneven_heating", ratio > 0, fixed(text), whole)
    yield Caution(
        "near_choking",
        (choking < LOW_CHOKING_MARGIN) & (runs["ending"] == records.COMPLETED),
        lambda i: (
            f"The flow is close to choking (margin {choking[i]:.2f}), so the pressure drop "
            "depends strongly on the void model."
        ),
        whole,
        margin=choking,
    )


def _outside(model: Model, flags: np.ndarray, runs: np.ndarray) -> Callable[[int], str]:
    def sentence(lane: int) -> str:
        clauses = []
        for name in quantities_in(int(flags[lane])):
            known = name in ("diameter", "length", "mass_flux", "inclination", "helix_angle")
            value = f" of {show(float(runs[name][lane]), name, 3)}" if known else ""
            fitted = span_text(name, getattr(model.valid, name))
            clauses.append(f"{_lower(quantity(name).label)}{value} (fitted: {fitted})")
        return f"{title_of(model)} is outside its range in {', '.join(clauses)}."

    return sentence


def range_quantities(warning: RunWarning) -> list[str]:
    """The fields of `Ranges` that a range warning names."""

    def is_named(name: str) -> bool:
        label = re.escape(_lower(quantity(name).label))
        return bool(re.search(rf"( in|\),) {label} (of |\(fitted)", warning.message))

    return list(filter(is_named, Ranges._fields))


def _lower(label: str) -> str:
    return label if label.startswith(("Reynolds", "Prandtl")) else label[0].lower() + label[1:]


def _used(kind: str, runs: np.ndarray) -> Any:
    if kind == "chf":
        return runs["critical_heat_flux"] > 0
    bits = {
        "boiling": records.BOILED,
        "dryout": records.BOILED | records.PAST_DRYOUT,
        "condensation": records.CONDENSED,
        "post_dryout": records.PAST_DRYOUT,
    }
    if kind in ("boiling_onset", "subcooled_boiling"):
        return runs["boiling_onset_position"] >= 0
    if kind == "single_phase":
        return runs["notes"] & records.SINGLE_PHASE != 0
    return runs["notes"] & bits.get(kind, records.TWO_PHASE) != 0
