"""The wall dries where the flux passes CHF.

A case is first solved as if it did not. Where a heated length then has a CHF ratio below 1, one
more march finds the place. Under an imposed flux that march is the answer, since a dry wall changes
no pressure. Where the flux depends on the wall, the run is solved again with that place held, so
that the outer solver never meets the jump at a ratio of 1.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from tubesim.run.heating import is_exchanger
from tubesim.run.node import Node
from tubesim.solver import endings
from tubesim.solver.march import records
from tubesim.solver.march.loop import march
from tubesim.solver.network.channel import Channel

if TYPE_CHECKING:
    from tubesim.run.solution import Solution

MOST_SOLVES = 8  # a dry channel sheds heat onto its neighbours, which may then pass CHF in turn
_UNSETTLED = (endings.CONDUCTION_FAILED, endings.SHARING_FAILED, endings.SHARING_IN_A_JUMP)
_CRISIS = ("crisis", "crisis_position", "crisis_quality")
_RATIO = ("critical_heat_flux", "mean_heat_flux")
_MARK = np.dtype([(name, records.RUN[name]) for name in (*_CRISIS, *_RATIO)])
_OF_THE_WALL = ("wall_temperature", "outer_wall_temperature", "junction_temperature")
_HOTTEST = ("max_wall_temperature", "max_outer_temperature", "max_junction_temperature")

# For each channel of a network, a row for each run, with the crisis of each of its groups.
Crises = list[np.ndarray]


def _channels(root: Node) -> list[Channel]:
    return [channel for _, _, channel in root.channels()]


def hold_crises(root: Node, crises: Crises | None) -> None:
    """Give a network that is yet to be solved the crises that an earlier solution found."""
    for channel, marks in zip(_channels(root), crises, strict=True) if crises else ():
        for name in _CRISIS:
            channel.runs[name] = marks[name].ravel()


def with_dry_walls(solve: Callable[[Crises | None], "Solution"]) -> "Solution":
    """One run, solved as often as it takes. `solve` solves it with the crises that it is given."""
    held = None
    for _ in range(MOST_SOLVES):
        solution = solve(held)
        with np.errstate(all="ignore"):
            again, held = dry_walls(solution.root, held)
        if not len(again):
            return solution
    solution.ending[again] = endings.CONDUCTION_FAILED
    return solution


def dry_walls(root: Node, held: Crises | None = None) -> tuple[np.ndarray, Crises]:
    """Dry the walls of a solved network that pass CHF. `held` is what it was solved with.

    Returns
    -------
    again : array of int
        The runs that must be solved again, because their flux depends on the wall.
    crises : list of arrays
        What to solve those with.
    """
    channels, ending = _channels(root), root.component.outlet.ending
    again = np.zeros(len(ending), bool)
    if held is None and not any(_is_past_chf(channel.runs).any() for channel in channels):
        return again.nonzero()[0], []
    for channel, marks in zip(channels, held, strict=True) if held else ():
        _keep_lower_ratio(channel.runs, marks.ravel())
    crises = {channel: _marks_of(channel.runs) for channel in channels}
    for line in _lines(root):
        for channel, lanes, dried in _find_crises(line, ending):
            crises[channel][lanes] = _marks_of(dried, channel.runs[lanes])
            if _flux_follows_wall(channel):
                changes = dried["notes"] & records.PAST_CHF != 0
                again[lanes[changes] // (len(channel) // len(ending))] = True
    for channel in channels:
        _disown_burnt_walls(channel)
    if held:
        again |= _give_up_dry_walls(ending, held, list(crises.values()))
    runs = again.nonzero()[0]
    return runs, [marks.reshape(len(ending), -1)[runs] for marks in crises.values()]


def _give_up_dry_walls(ending: np.ndarray, held: Crises, crises: list[np.ndarray]) -> np.ndarray:
    """Where no steady state with the dry walls was found, treat them as after a subcooled crisis.

    The flow is then that of wet walls, and their temperatures are not given. Returns those runs.
    """
    dried = np.any([(marks["crisis"] == records.SATURATED_CRISIS).any(1) for marks in held], axis=0)
    failed = dried & np.isin(ending, _UNSETTLED)
    for old, new in zip(held, crises, strict=True):
        marks = old[failed]
        marks["crisis"][marks["crisis"] == records.SATURATED_CRISIS] = records.SUBCOOLED_CRISIS
        new.reshape(old.shape)[failed] = marks
    return failed


def _is_past_chf(runs: np.ndarray) -> np.ndarray:
    return runs["critical_heat_flux"] < runs["mean_heat_flux"]


def _flux_follows_wall(channel: Channel) -> bool:
    return channel.conducts or channel.exchanges or bool(channel.runs["conductance"].any())


def _marks_of(runs: np.ndarray, wet: np.ndarray | None = None) -> np.ndarray:
    """The crisis of these lanes, with the CHF ratio of the `wet` ones in which it was found."""
    marks = np.zeros(len(runs), _MARK)
    for name in (*_CRISIS, *_RATIO):
        marks[name] = (wet if wet is not None and name in _RATIO else runs)[name]
    marks["crisis"][marks["crisis"] == records.SEEK_CRISIS] = records.NO_CRISIS
    return marks


def _keep_lower_ratio(runs: np.ndarray, marks: np.ndarray) -> None:
    """A dry wall takes less heat. Its CHF ratio stays that of the wet wall, which made it dry."""
    dried = (marks["crisis"] != records.NO_CRISIS) & (runs["mean_heat_flux"] > 0)
    now, before = (each[_RATIO[0]] / each[_RATIO[1]] for each in (runs, marks))
    for name in _RATIO:
        np.copyto(runs[name], marks[name], where=dried & (before < now))


def _lines(root: Node) -> Iterator[list[Node]]:
    """The channels that follow each other in each line."""
    for node in root.walk():
        line = [child for child in node.children if isinstance(child.component, Channel)]
        if line:
            yield line


def _find_crises(line: list[Node], ending: np.ndarray) -> Iterator[tuple[Channel, Any, Any]]:
    """March again each heated length that passes CHF. Gives each channel, its lanes and runs."""
    channels = [channel for node in line for channel in _channels(node)]
    completed = np.repeat(ending == 0, len(channels[0]) // len(ending))
    passes, later = {}, np.False_
    for channel in reversed(channels):  # only the last segment of a heated length has its ratio
        runs = channel.runs
        passes[channel] = later | (_is_past_chf(runs) & (runs["crisis"] == records.NO_CRISIS))
        later = passes[channel] & (runs["continues_heating"] > 0)
    upstream = np.zeros(len(completed), _MARK)
    has_dried = np.zeros(len(completed), bool)
    for node, channel in zip(line, channels, strict=True):
        lanes = np.flatnonzero(passes[channel] & completed)
        assert node.models is not None
        if not len(lanes) or "dryout" not in node.models.by_kind:
            upstream["crisis"] = records.NO_CRISIS
            continue
        runs = channel.runs[lanes]
        continues = runs["continues_heating"] > 0
        for name in _CRISIS:
            runs[name] = np.where(continues, upstream[name][lanes], 0)
        if "chf" in node.models.by_kind:
            runs["crisis"][runs["crisis"] == records.NO_CRISIS] = records.SEEK_CRISIS
        _march_again(channel, lanes, runs)
        was_dry = continues & has_dried[lanes]
        has_dried[lanes] = was_dry | (runs["dryout_position"] >= 0)
        runs["notes"][was_dry] &= ~records.CHF_CAME_FIRST
        if node.section and is_exchanger(node.section.heating):
            # Such a wall cannot run away, so a dryout that has already begun takes its own course.
            begun = (runs["notes"] & records.CHF_CAME_FIRST == 0) & (runs["crisis_position"] >= 0)
            runs["crisis"][begun], runs["notes"][begun] = records.NO_CRISIS, 0
        if not _flux_follows_wall(channel):
            channel.runs[lanes] = runs
        upstream[lanes] = _marks_of(runs)
        upstream["crisis_position"][lanes] -= runs["segment_length"]
        yield channel, lanes, runs


def _march_again(channel: Channel, lanes: np.ndarray, runs: np.ndarray) -> None:
    """March a copy of some lanes. Up to the crisis, it repeats the solution that they are from."""
    kept = None if _flux_follows_wall(channel) else channel.stations
    stations = None if kept is None else kept[lanes]
    everyone, models = np.arange(len(runs)), channel.models
    march(runs, everyone, channel.table, models, channel.profile, stations, tapers=channel.tapers)
    if kept is not None:
        kept[lanes] = stations


def _disown_burnt_walls(channel: Channel) -> None:
    """A wall that has burnt out has no known temperature, and so no hottest point."""
    burnt = channel.runs["notes"] & records.BURNT_OUT != 0
    if not burnt.any():
        return
    is_given = not channel.runs["through_wall"].any()  # the case fixes the inner wall's
    for name in () if is_given else _HOTTEST:
        channel.runs[name][burnt] = np.inf  # which wins every maximum, and is reported as null
    if (stations := channel.stations) is not None:
        for name in ("htc",) if is_given else ("htc", *_OF_THE_WALL):
            stations[name][stations["notes"] & records.BURNT_OUT != 0] = np.nan
