"""Warnings: for many runs a mask of those that it applies to, and for one run a sentence."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.catalogue import Model
from tubesim.correlations.listing import span_text
from tubesim.correlations.ranges import quantities_in
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.run.doubts import doubts_about, title_of
from tubesim.run.paths import Path, Piece
from tubesim.run.solution import Solution
from tubesim.solver import records
from tubesim.solver.line import Loss, Tube
from tubesim.solver.states import states_at

LOW_DRYOUT_MARGIN = 0.1
LOW_CHF_RATIO = 1.3
LOW_CHOKING_MARGIN = 0.5
LARGE_FITTING_DROP = 0.2  # of the pressure
_KIND_BITS = (1 << records.SECOND) - 1

SUPERSEDED = {"low_dryout_margin": "dryout"}  # the second, anywhere in a run, drops the first

Stretch = tuple[float, float]


class Caution(NamedTuple):
    code: str
    mask: Any  # over the lanes, or True for all
    sentence: Callable[[int], str]  # for a lane
    stretch: Callable[[int], Stretch] | None = None  # the whole line if absent
    cause: str = ""  # cautions with the same code and cause are one warning
    margin: np.ndarray | None = None  # the lane with the least is the one that it speaks of


def cautions_of(solution: Solution, index: int) -> Iterator[Caution]:
    """For one path. A mask may still include lanes that were abandoned."""
    path = solution.paths[index]
    stream = path.line.stream
    for number, (piece, part) in enumerate(zip(path.pieces, path.line.parts, strict=True)):
        entered = stream["reached"] > number
        found = _of_tube(solution, piece, part) if piece.section else _of_loss(path, piece, part)
        for caution in found:
            yield caution._replace(mask=caution.mask & entered)
    yield from _of_fluid(solution, path)
    yield from _of_flow(solution, index)


def _fixed(text: str) -> Callable[[int], str]:
    return lambda _: text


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


def _of_tube(solution: Solution, piece: Piece, tube: Tube) -> Iterator[Caution]:
    runs, notes = tube.runs, tube.runs["notes"]
    assert piece.choices is not None and piece.section is not None
    models, whole = piece.choices.models, _flagged(piece, tube, "", 0)
    noted = int(np.bitwise_or.reduce(notes))
    for bit, (code, text) in _NOTES.items():
        if noted & bit:
            yield Caution(code, notes & bit != 0, _fixed(text), _flagged(piece, tube, "notes", bit))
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
            yield Caution(code, used, _fixed(text), whole, f"{model.kind} {model.id}")


def _of_margins(piece: Piece, tube: Tube, whole: Callable[[int], Stretch]) -> Iterator[Caution]:
    runs = tube.runs
    margin, choking = runs["dryout_margin"], runs["choking_margin"]
    yield Caution(
        "low_dryout_margin",
        (margin >= 0) & (margin < LOW_DRYOUT_MARGIN),
        lambda i: (
            f"The quality comes within {margin[i]:.3f} of dryout, which is less than the "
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
        yield Caution("chf_uneven_heating", ratio > 0, _fixed(text), whole)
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


def _of_loss(path: Path, piece: Piece, loss: Loss) -> Iterator[Caution]:
    runs, table = loss.runs, path.line.table
    before = states_at(table, runs["inlet_pressure"], "enthalpy", runs["enthalpy"])["quality"]
    throat = states_at(table, runs["throat_pressure"], "enthalpy", runs["enthalpy"])["quality"]

    def here(_: int) -> Stretch:
        return piece.start, piece.start

    text = f'The liquid flashes in "{piece.name}", whose loss is taken as that of a liquid.'
    yield Caution(
        "flashing_in_fitting", (before < 0) & (throat > 0), _fixed(text), here, piece.name
    )
    large = runs["throat_pressure"] < (1 - LARGE_FITTING_DROP) * runs["inlet_pressure"]
    text = f'"{piece.name}" takes so much of the pressure that it may choke; its loss is too low.'
    yield Caution("compressible_fitting", (before >= 0) & large, _fixed(text), here, piece.name)


def _of_fluid(solution: Solution, path: Path) -> Iterator[Caution]:
    fluid, stream = solution.fluid, path.line.stream
    for code, text in fluid.warnings:
        yield Caution(code, True, _fixed(text), cause=text)
    if fluid.bridged:
        low = np.minimum(stream["inlet_pressure"], stream["pressure"])
        high = np.maximum(stream["inlet_pressure"], stream["pressure"])
        met = np.any([(start <= high) & (low <= end) for _, start, end in fluid.bridged], axis=0)
        yield Caution(
            "bridged_properties", met, lambda i: fluid.warnings_between(low[i], high[i])[-1][1]
        )
    limit = fluid.t_limit
    if limit is not None and any(
        t.runs["max_fluid_temperature"].max() > limit for t in path.line.tubes
    ):
        hottest = np.max([tube.runs["max_fluid_temperature"] for tube in path.line.tubes], axis=0)
        text = (
            f"The vapour passes {show(limit, 'temperature')}, beyond which the properties of "
            f"{fluid.label} are extrapolated."
        )
        yield Caution("extrapolated_properties", hottest > limit, _fixed(text))


def _of_flow(solution: Solution, index: int) -> Iterator[Caution]:
    if (others := solution.other_flows) is not None:

        def several(lane: int) -> str:
            flows = ", ".join(show(flow, "mass_flow") for flow in others[lane] if flow == flow)
            return f"More than one flow fits. The highest is shown; the others are {flows}."

        yield Caution("several_flows", others[:, 0] > 0, several)
    if (metered := solution.ends.meter_temperature) is not None:
        line = solution.paths[index].line
        meter = states_at(line.table, line.stream["inlet_pressure"], "temperature", metered)
        text = "At flow.meter_temperature the fluid is not liquid, so the volume is read as vapour."
        yield Caution("vapour_in_meter", meter["quality"] > 0, _fixed(text))
    if solution.other_sharings:
        text = (
            "More than one sharing of the flow balances the pressure drop. The one shown is that "
            "which the channels settle on from equal mass fluxes; a disturbance may starve a "
            "channel further. An inlet restriction removes the others."
        )
        yield Caution("several_sharings", True, _fixed(text))
    if solution.slopes:
        text = (
            "The pressure drop falls as the flow rises, so the flow can run away (Ledinegg). "
            "`tubesim stability` gives the inlet restriction that cures it."
        )
        yield Caution("ledinegg", solution.slopes[index] < 0, _fixed(text))
