"""The `sensor` tables."""

from typing import Annotated, Any

from tubesim.case.keys.kinds import Choice, Number, Real
from tubesim.case.keys.table import Table
from tubesim.case.schema.common import Word, distance

_READINGS = (
    "outer_wall_temperature",
    "wall_temperature",
    "fluid_temperature",
    "saturation_temperature",
    "base_temperature",
    "junction_temperature",
    "pressure",
)


class Sensor(Table):
    required = (("z",), ("reads",))

    z: Annotated[Real, distance("From the inlet of the first segment.")] = None
    reads: Annotated[Word, Choice("What it measures.", _READINGS)] = None
    uncertainty: Annotated[
        Real, Number("Of a reading; in Pa for a pressure.", "temperature_difference", low=0)
    ] = None

    @classmethod
    def prepared(cls, entries: dict[str, Any]) -> tuple[type[Table], dict[str, Any]]:
        reads = entries.get("reads")
        is_tap = isinstance(reads, str) and reads.strip().lower() == "pressure"
        return PressureSensor if is_tap else Sensor, entries


class PressureSensor(Sensor):
    uncertainty: Annotated[Real, Number("Of a reading.", "pressure_drop", low=0)] = None
