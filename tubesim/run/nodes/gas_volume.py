"""A compressible volume among the segments."""

import numpy as np

from tubesim.run.nodes.devices import Site, device
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.solver.components.gas_volume import GasVolume


class GasVolumeNode(Node):
    kind = "gas_volume"

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        return {}


@device("gas_volume")
def gas_volume(site: Site) -> Node:
    volume = GasVolume(site.table, np.full(site.runs, site.device.value, float))
    return GasVolumeNode(site.device.name, volume, site.device.place.key())
