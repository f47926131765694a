"""The summaries of a run's segments and parallel groups, and a heat sink's map."""

from typing import Any

import numpy as np

from tubesim.run.solution import Solution
from tubesim.run.summary import as_dict, of_path
from tubesim.solver import records


def segment_summaries(solution: Solution, index: int) -> list[dict[str, Any]]:
    """A change of area counts with the segment that it leads into."""
    summaries, change = [], 0.0
    for number, piece in enumerate(solution.paths[index].pieces):
        summary = as_dict(of_path(solution, index, number)[:, 0])
        if not piece.listed:
            change = summary["pressure_drop"] or 0.0
            continue
        for name in ("inlet_pressure", "pressure_drop", "fitting_pressure_drop"):
            summary[name] = None if summary[name] is None else summary[name] + change
        summaries.append({"name": piece.name, **summary})
        change = 0.0
    return summaries


def summaries(solution: Solution) -> tuple[list[dict[str, Any]], tuple[int, int]]:
    """Each group's, and the path and lane of the worst: the one whose profile is shown."""
    found, ranks = [], []
    for index, path in enumerate(solution.paths):
        table = of_path(solution, index)
        for lane in range(len(path.line)):
            summary = as_dict(table[:, lane])
            found.append(_identity(solution, index, lane) | summary)
            margin, hottest = summary["dryout_margin"], summary["max_wall_temperature"]
            ending = path.line.stream["ending"][lane]
            ranks.append(
                (-ending, np.inf if margin is None else margin, -(hottest or 0), index, lane)
            )
        if solution.case.branch and solution.case.branch[index].segment:
            found[-1]["segments"] = segment_summaries(solution, index)
    return found, min(ranks)[-2:]


def _identity(solution: Solution, index: int, lane: int) -> dict[str, Any]:
    if solution.strips is None:
        name = solution.case.branch[index].name or f"branch {index + 1}"
        return {"name": name, "count": int(solution.paths[index].channels)}
    first, last = solution.strips.edges[lane : lane + 2].tolist()
    name = f"channel {last}" if last == first + 1 else f"channels {first + 1} to {last}"
    return {"name": name, "count": last - first}


def footprint(solution: Solution) -> dict[str, Any] | None:
    """Values at the faces of each group: a row for each group, between the edges in `y`."""
    if solution.strips is None or solution.case.heat_sink is None:
        return None
    tube, edges = solution.paths[0].line.tubes[0], solution.strips.edges
    kept = np.arange(tube.stations.shape[1]) < tube.runs["stations"][:, None]
    faces = tube.stations[kept & (tube.stations["face"] >= 0)].reshape(len(edges) - 1, -1)
    return {
        "z": faces["z"][0].copy(),
        "y": edges / edges[-1] * solution.case.heat_sink.width,
        "junction_temperature": faces["junction_temperature"].copy(),
        "base_temperature": faces["outer_wall_temperature"].copy(),
        "heat_flux": faces["heat_flux"].copy(),
        "quality": faces["quality"].copy(),
        "dry": (faces["zone"] == records.POST_DRYOUT) | (faces["zone"] == records.VAPOUR),
    }
