"""How a case names a fluid. Whether the fluid exists is for the property tables to say."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tubesim.case.keys.kinds import Reading, Text, as_typed, plain_number
from tubesim.case.keys.table import FrozenDict
from tubesim.fluids.load import fractions_in, is_fluid_file
from tubesim.quantities.errors import InputError

_CRYOGEN = re.compile(
    r"helium|(para|ortho)?(hydrogen|deuterium)|neon|nitrogen|argon|oxygen|fluorine|krypton|air"
    r"|methane|ethane|ethylene|carbon ?monoxide|he|h2|d2|ne|l?n2|ar|o2|kr|co|ch4"
    r"|r-?(14|50|170|1150|70[24]|72[089]|732|740)",
    re.IGNORECASE,
)


def is_cryogen(fluid: Any) -> bool:
    if isinstance(fluid, str):  # perhaps in CoolProp's form: HEOS::Nitrogen[0.8]&Argon[0.2]
        names: Any = re.sub(r".*::|\[.*?\]", "", fluid).split("&")
    else:
        names = fluid if isinstance(fluid, Mapping) else []
    return any(isinstance(name, str) and _CRYOGEN.fullmatch(name) for name in names)


@dataclass(frozen=True)
class FluidName(Text):
    def read(self, value: Any, reading: Reading) -> Any:
        if isinstance(value, os.PathLike):
            return reading.path(value)
        value = fractions_in(value) or value
        if isinstance(value, Mapping):
            return self._blend(value, reading)
        name = super().read(value, reading)
        return reading.path(name) if is_fluid_file(name) else name

    def _blend(self, fractions: Mapping[Any, Any], reading: Reading) -> FrozenDict:
        blend = {}
        for name, fraction in fractions.items():
            try:
                blend[super().read(name, reading)] = share = plain_number(fraction)
                if share <= 0:
                    raise InputError("It must be positive.")
            except InputError as error:
                place = f"The fraction of {as_typed(name)} is {as_typed(fraction)}."
                raise InputError(f"{place} {error}") from None
        if abs(sum(blend.values()) - 1) > 2e-3:
            raise InputError(
                f"The mass fractions add up to {sum(blend.values()):.6g}. They must add up to 1, "
                "as in { R32 = 0.689, R1234yf = 0.311 }."
            )
        return FrozenDict(blend)

    def write(self, value: Any, with_units: bool) -> Any:
        return value if isinstance(value, str) else dict(value)

    def json_schema(self) -> dict[str, Any]:
        fraction = {"type": "number", "exclusiveMinimum": 0, "maximum": 1}
        return {"type": ["string", "object"], "additionalProperties": fraction}

    def summary(self) -> str:
        return "name, blend or path"
