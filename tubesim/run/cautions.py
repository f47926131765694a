"""All the warnings of a solution: those of its tubes, its fittings, its fluid and its flow."""

from collections.abc import Iterator

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.quantities.units import show
from tubesim.run.caution import Caution, Stretch, fixed
from tubesim.run.paths import Path, Piece
from tubesim.run.solution import Solution
from tubesim.run.tube_cautions import of_tube
from tubesim.run.tube_cautions import range_quantities as range_quantities
from tubesim.solver.line import Loss

LARGE_FITTING_DROP = 0.2  # of the pressure

SUPERSEDED = {"low_dryout_margin": "dryout"}  # the second, anywhere in a run, drops the first


def cautions_of(solution: Solution, index: int) -> Iterator[Caution]:
    """For one path. A mask may still include lanes that were abandoned."""
    path = solution.paths[index]
    stream = path.line.stream
    for number, (piece, part) in enumerate(zip(path.pieces, path.line.parts, strict=True)):
        entered = stream["reached"] > number
        found = of_tube(solution, piece, part) if piece.section else _of_loss(path, piece, part)
        for caution in found:
            yield caution._replace(mask=caution.mask & entered)
    yield from _of_fluid(solution, path)
    yield from _of_flow(solution, index)


def _of_loss(path: Path, piece: Piece, loss: Loss) -> Iterator[Caution]:
    runs, table = loss.runs, path.line.table
    before = states_at(table, runs["inlet_pressure"], "enthalpy", runs["enthalpy"])["quality"]
    throat = states_at(table, runs["throat_pressure"], "enthalpy", runs["enthalpy"])["quality"]

    def here(_: int) -> Stretch:
        return piece.start, piece.start

    text = f'The liquid flashes in "{piece.name}", whose loss is taken as that of a liquid.'
    yield Caution("flashing_in_fitting", (before < 0) & (throat > 0), fixed(text), here, piece.name)
    large = runs["throat_pressure"] < (1 - LARGE_FITTING_DROP) * runs["inlet_pressure"]
    text = f'"{piece.name}" takes so much of the pressure that it may choke; its loss is too low.'
    yield Caution("compressible_fitting", (before >= 0) & large, fixed(text), here, piece.name)


def _of_fluid(solution: Solution, path: Path) -> Iterator[Caution]:
    fluid, stream = solution.fluid, path.line.stream
    for code, text in fluid.warnings:
        yield Caution(code, True, fixed(text), cause=text)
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
        yield Caution("extrapolated_properties", hottest > limit, fixed(text))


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
        yield Caution("vapour_in_meter", meter["quality"] > 0, fixed(text))
    if solution.other_sharings:
        text = (
            "More than one sharing of the flow balances the pressure drop. The one shown is that "
            "which the channels settle on from equal mass fluxes; a disturbance may starve a "
            "channel further. An inlet restriction removes the others."
        )
        yield Caution("several_sharings", True, fixed(text))
    if solution.slopes:
        text = (
            "The pressure drop falls as the flow rises, so the flow can run away (Ledinegg). "
            "`tubesim stability` gives the inlet restriction that cures it."
        )
        yield Caution("ledinegg", solution.slopes[index] < 0, fixed(text))
