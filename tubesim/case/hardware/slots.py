"""The slots that feed and drain the passes of a heat sink with `inlets`."""

from typing import NamedTuple

import numpy as np

from tubesim.case.hardware.layout import Section
from tubesim.case.keys.kinds import Real

SLOT_KEYS = ("inlet_slot_width", "outlet_slot_width")


class Slots(NamedTuple):
    """The width in m of each kind that serves one pass."""

    inlet: Real
    outlet: Real
    passes_of_an_outlet: Real  # an inlet slot always has two

    @property
    def whole_widths(self) -> tuple[Real, Real]:
        """As the `SLOT_KEYS` would give them."""
        return 2 * self.inlet, self.passes_of_an_outlet * self.outlet


def slots_of(section: Section) -> Slots | None:
    """An outlet serves two passes too, unless the only inlet is at the centre."""
    sink, channel = section.heat_sink, section.channel
    if sink is None or sink.inlets is None:
        return None
    assumed, sharing = np.minimum(channel.height, channel.length / 4), np.minimum(sink.inlets, 2)
    return Slots(
        assumed if sink.inlet_slot_width is None else sink.inlet_slot_width / 2,
        assumed if sink.outlet_slot_width is None else sink.outlet_slot_width / sharing,
        sharing,
    )
