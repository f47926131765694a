"""The `heat_sink` table."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from tubesim.case.keys.kinds import Flag, Number, Numbers, Reading, Real, Whole
from tubesim.case.schema.common import (
    CONDUCTIVITY,
    HEAT_CAPACITY,
    MATERIAL,
    Word,
    distance,
    loss,
    positive,
    size,
)
from tubesim.case.schema.die import (
    AREA_RESISTANCE,
    INTERFACE_KEYS,
    DieList,
    Layer,
    WithInterface,
    resistance_key,
)
from tubesim.quantities.errors import InputError

MOST_INLETS = 100


@dataclass(frozen=True)
class NumberOrStrips(Number):
    """One number for the whole width, or a list with one for each equal strip across it."""

    def read(self, value: Any, reading: Reading) -> Any:
        if not isinstance(value, list | tuple) and not np.ndim(value):
            return super().read(value, reading)
        if not len(value):
            raise InputError("The list is empty. Give a value for each strip, or one number.")
        return Numbers("", Number("", low=self.low)).read(value, reading)

    def write(self, value: Any, with_units: bool) -> Any:
        return list(value) if isinstance(value, tuple) else super().write(value, with_units)

    def show(self, value: Any, digits: int = 6) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(self.show(each, digits) for each in value)}]"
        return super().show(value, digits)

    def admits(self, value: Any) -> Any:
        return isinstance(value, tuple) or super().admits(value)  # a list was checked when read

    def json_schema(self) -> dict[str, Any]:
        one = super().json_schema()
        return one | {"type": [*one["type"], "array"], "items": one}

    def summary(self) -> str:
        return f"{super().summary()}, or a list of them"


class HeatSink(WithInterface):
    alternatives = (("material", "conductivity"), INTERFACE_KEYS)
    required = (("width",), ("fin_thickness",), ("base_thickness",), alternatives[0])

    width: Annotated[Real, size("Of the base. Over the pitch, it gives the count.", 2)] = None
    fin_thickness: Annotated[Real, size("The wall between two channels.", 0.05)] = None
    base_thickness: Annotated[Real, distance("Below the channels' floor.", 0.1)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    heat_capacity: Annotated[Real, HEAT_CAPACITY] = None
    layers: Annotated[
        tuple[Layer, ...],
        DieList(
            "Over the whole footprint, in order from the base to the dies, such as a paste and "
            "then a lid.",
            Layer,
            header="heat_sink.layers",
        ),
    ] = ()
    interface_resistance: Annotated[
        Real,
        resistance_key(
            "From the dies to the base or its layers; in K/W, of all the dies together."
        ),
    ] = None
    interface_area_resistance: Annotated[Real, AREA_RESISTANCE] = None
    volume: Annotated[
        Real, positive("Of the fluid in its plenums, for the charge.", "volume", 2)
    ] = None
    inlet_plenum_area: Annotated[
        Real, positive("Flow area before the channels; no contraction if absent.", "area", 0.1)
    ] = None
    outlet_plenum_area: Annotated[
        Real, positive("Flow area after the channels; no expansion if absent.", "area", 0.1)
    ] = None
    inlet_loss_coefficient: Annotated[
        Real,
        NumberOrStrips(
            loss("of a restriction at each channel's inlet.").description
            + " A list has one for each equal strip across the width.",
            low=0,
        ),
    ] = None
    inlets: Annotated[
        Real,
        Whole(
            "Slots across the plate that feed the channels: N give 2N passes over "
            "`channel.length`, so 1 feeds them at the centre. If absent, the channels "
            "are fed from one end.",
            low=1,
            high=MOST_INLETS,
        ),
    ] = None
    inlet_slot_width: Annotated[
        Real,
        size(
            "Along the channels; it serves two passes. By default each pass has the channel's "
            "height or a quarter of its own length, whichever is less."
        ),
    ] = None
    outlet_slot_width: Annotated[
        Real, size("The same. With one inlet, it is that of the slot at each end.")
    ] = None
    blocked_channels: Annotated[
        tuple[int, ...],
        Numbers("Those that carry no flow, counted from 1 at the top edge.", Whole("", low=1)),
    ] = ()
    conduction: Annotated[bool, Flag("Heat spreads in the base.", default=True)] = True
