"""The `heat_sink` table."""

from typing import Annotated, Any

from tubesim.case.keys import Flag, Number, Real
from tubesim.case.schema.common import (
    ANY,
    CONDUCTIVITY,
    MATERIAL,
    Word,
    distance,
    loss,
    positive,
    size,
)
from tubesim.case.table import Table
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import fits, split


class HeatSink(Table):
    alternatives = (
        ("material", "conductivity"),
        ("interface_resistance", "interface_area_resistance"),
    )
    required = (("width",), ("fin_thickness",), ("base_thickness",), alternatives[0])

    width: Annotated[Real, size("Of the base. Over the pitch, it gives the count.", 2)] = None
    fin_thickness: Annotated[Real, size("The wall between two channels.", 0.05)] = None
    base_thickness: Annotated[Real, distance("Below the channels' floor.", 0.1)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    interface_resistance: Annotated[
        Real,
        Number(
            "From junction to base. With a unit such as K·cm²/W it is stored as the next key.",
            "interface_resistance",
            low=0,
        ),
    ] = None
    interface_area_resistance: Annotated[
        Real,
        Number(
            "The same, for a unit area of die.", "area_resistance", low=0, plausible=(ANY, 5e-3)
        ),
    ] = None
    inlet_plenum_area: Annotated[
        Real, positive("Flow area before the channels; no contraction if absent.", "area", 0.1)
    ] = None
    outlet_plenum_area: Annotated[
        Real, positive("Flow area after the channels; no expansion if absent.", "area", 0.1)
    ] = None
    inlet_loss_coefficient: Annotated[Real, loss("of a restriction at each channel's inlet.")] = (
        None
    )
    conduction: Annotated[bool, Flag("Heat spreads in the base.", default=True)] = True

    @classmethod
    def prepared(cls, entries: dict[str, Any]) -> tuple[type[Table], dict[str, Any]]:
        stored = {cls.stored_as(name, value): value for name, value in entries.items()}
        if len(stored) < len(entries):
            raise InputError("The interface resistance is given twice. Keep one.")
        return cls, stored

    @classmethod
    def stored_as(cls, name: str, value: Any) -> str:
        if name == "interface_resistance" and isinstance(value, str):
            _, unit = split(value) or ("", "")
            if unit and fits(unit, "area_resistance"):
                return "interface_area_resistance"
        return name
