"""A solved heat sink from above: its values over the base."""

from typing import Any

import numpy as np

from tubesim.case import Section, geometry
from tubesim.run.solution import Node
from tubesim.run.summary import Summaries
from tubesim.solver.march import records
from tubesim.solver.network.couplings.base import ChannelsOnBase
from tubesim.solver.network.couplings.base_modes import ModesAlong


def footprint_of(summaries: Summaries, plate: Node) -> dict[str, Any] | None:
    """Of a heat sink's node in a run that finished, and otherwise None.

    A map has a column for each face, at `z`, and a row for each group, between the edges in `y`.
    """
    section, solution = plate.section, summaries.solution
    if section is None or section.plate is None or solution.status[0]:
        return None
    ((node, _, channel),) = plate.channels()
    assert channel.stations is not None
    edges = plate.groups.edges[0] if plate.groups else np.array([0, int(section.plate.channels)])
    kept = np.arange(channel.stations.shape[1]) < channel.runs["stations"][:, None]
    kept &= channel.stations["face"] >= 0
    faces, passes = channel.stations[kept], int(section.plate.passes)
    along = ModesAlong(passes, len(faces) // len(channel) - 1)

    def on_base(values: np.ndarray) -> np.ndarray:
        each = values.reshape(len(edges) - 1, -1, along.cells + 1)
        return along.on_base(np.broadcast_to(each, (len(each), passes, along.cells + 1)) * 1.0)

    wall = geometry.wall_resistances(section)
    to_floor = faces["outer_resistance"] - wall.outside
    is_dry = (faces["zone"] == records.POST_DRYOUT) | (faces["zone"] == records.VAPOUR)
    maps = {
        "junction_temperature": summaries.along.junction_temperatures(node)[kept],
        "base_temperature": faces["outer_wall_temperature"],
        "fluid_temperature": faces["fluid_temperature"],
        "heat_flux": faces["heat_flux"] / faces["perimeter_ratio"],
        "floor_heat_flux": faces["heat_flux"] / wall.area_ratio,
        "effective_htc": 1 / (to_floor * wall.area_ratio),
        "quality": faces["quality"] * (np.nan if solution.fluid.never_boils else 1.0),
    }
    footprint: dict[str, Any] = {
        "z": np.linspace(0, section.plate.length, along.total + 1),
        "y": edges / edges[-1] * section.plate.width,
        "channels": np.diff(edges).astype(float),
        "passes": passes,
        **{name: on_base(values) for name, values in maps.items()},
        "dry": on_base(is_dry) > 0,
    }
    has_surface = isinstance(channel, ChannelsOnBase) and section.dies
    if has_surface and not np.isnan(footprint["base_temperature"]).any():
        surface = channel.surface  # type: ignore[attr-defined]
        footprint |= {"surface_z": surface.along, "surface_y": surface.across}
        footprint["surface_temperature"] = surface.junction
    return footprint | _outlines(section)


def _outlines(section: Section) -> dict[str, Any]:
    if not section.dies:
        return {}
    return {
        "die_name": np.array([die.name or "" for die in section.dies]),
        "die_z": np.array([(d.offset_along, d.offset_along + d.length) for d in section.dies]),
        "die_y": np.array([(d.offset_across, d.offset_across + d.width) for d in section.dies]),
    }
