"""The tables of dies: heat sources on part of a base, or along part of a tube."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from tubesim.case.keys.kinds import Number, Real
from tubesim.case.keys.power_map import Grid, PowerMap
from tubesim.case.keys.table import Table, TableList, schema_of
from tubesim.case.schema.common import (
    ANY,
    CONDUCTIVITY,
    HEAT_CAPACITY,
    MATERIAL,
    NAME,
    Word,
    distance,
    size,
)
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import fits, split

INTERFACE_KEYS = ("interface_resistance", "interface_area_resistance")
AREA_RESISTANCE = Number(
    "The same, for a unit area of die.", "area_resistance", low=0, plausible=(ANY, 5e-3)
)


def resistance_key(description: str) -> Number:
    text = f"{description} With a unit such as K·cm²/W it is stored as the next key."
    return Number(text, "interface_resistance", low=0)


class WithInterface(Table):
    """A table that has the `INTERFACE_KEYS`, and tells them apart by the unit that is typed."""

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


SOLID_KEYS = ("material", "conductivity")
_THICKNESS = size("With `material` or `conductivity`, it spreads its own hot spots.", 0.05)


class Die(Table):
    alternatives = (SOLID_KEYS,)

    width: Annotated[Real, size("Across the flow; the base's by default.", 1)] = None
    length: Annotated[Real, size("Along the flow; the base's by default.", 1)] = None
    offset_across: Annotated[
        Real, distance("From the side of the map's first row to the die; centred by default.", 1)
    ] = None
    offset_along: Annotated[Real, distance("From the inlet to the die; centred by default.", 1)] = (
        None
    )
    thickness: Annotated[Real, _THICKNESS] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    heat_capacity: Annotated[Real, HEAT_CAPACITY] = None


class PoweredDie(WithInterface):
    alternatives = (INTERFACE_KEYS, SOLID_KEYS)
    required = (("name",), ("power",))

    name: Annotated[Word, NAME] = None
    width: Annotated[Real, size("Across the flow; the base's by default. Not on a tube.", 1)] = None
    length: Annotated[Real, size("Along the flow; the channel's by default.", 1)] = None
    offset_across: Annotated[
        Real, distance("From the footprint's top edge; centred by default. Not on a tube.", 1)
    ] = None
    offset_along: Annotated[
        Real, distance("From the inlet, or the left edge of the footprint; centred by default.")
    ] = None
    power: Annotated[Real, Number("That it gives off.", "power", low=0)] = None
    power_map: Annotated[
        Grid, PowerMap("Relative weights that share its power over it. Not on a tube.")
    ] = ()
    thickness: Annotated[Real, _THICKNESS] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    heat_capacity: Annotated[Real, HEAT_CAPACITY] = None
    interface_resistance: Annotated[
        Real,
        resistance_key("From it to the base or wall; the heat sink's by default."),
    ] = None
    interface_area_resistance: Annotated[Real, AREA_RESISTANCE] = None


class Layer(Table):
    alternatives = (("thickness", "resistance"), (*SOLID_KEYS, "resistance"))
    required = alternatives[:1]

    name: Annotated[Word, NAME] = None
    thickness: Annotated[Real, size("With `material` or `conductivity`.", 0.05)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    heat_capacity: Annotated[Real, HEAT_CAPACITY] = None
    resistance: Annotated[
        Real, replace(AREA_RESISTANCE, description="Of a contact or a paste, for a unit area.")
    ] = None


Slab = Die | PoweredDie | Layer


@dataclass(frozen=True)
class DieList(TableList):
    """Of dies, or of layers."""

    header: str = "heating.dies"

    def _counted(self, value: Any) -> list[Any]:
        if isinstance(value, Mapping) or not isinstance(value, list | tuple):
            raise InputError(
                f"It is a list. Start each entry with [[{self.header}]], in double brackets."
            )
        return super()._counted(value)

    def json_schema(self) -> dict[str, Any]:
        return super().json_schema() | {"items": schema_of(self.table)}
