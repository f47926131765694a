"""Wall materials, and their thermal conductivity and heat capacity near room temperature."""

import re
from functools import lru_cache

from tubesim.quantities.errors import InputError, did_you_mean

# W/(m·K): handbook values near 300 K. The names of stainless steels start with "SS", which is
# how a correlation recognises them.
CONDUCTIVITIES = {
    "SS304": 14.9,
    "SS316": 13.4,
    "aluminium": 237.0,
    "aluminium 6061": 167.0,
    "aluminium 6063": 201.0,
    "brass": 110.0,
    "carbon steel": 52.0,
    "copper": 390.0,  # commercial C110; the pure metal has 401
    "fused silica": 1.38,
    "glass": 1.1,  # borosilicate
    "Inconel 600": 14.9,
    "nickel": 90.7,
    "silicon": 148.0,
    "silver": 429.0,
    "titanium": 21.9,
}
# J/(m³·K): the density times the specific heat, likewise.
HEAT_CAPACITIES = {
    "SS304": 7900 * 477.0,
    "SS316": 8238 * 468.0,
    "aluminium": 2702 * 903.0,
    "aluminium 6061": 2700 * 896.0,
    "aluminium 6063": 2700 * 900.0,
    "brass": 8530 * 380.0,
    "carbon steel": 7854 * 434.0,
    "copper": 8933 * 385.0,
    "fused silica": 2220 * 745.0,
    "glass": 2225 * 835.0,
    "Inconel 600": 8470 * 444.0,
    "nickel": 8900 * 444.0,
    "silicon": 2330 * 712.0,
    "silver": 10500 * 235.0,
    "titanium": 4500 * 522.0,
}


def _squeezed(name: str) -> str:
    spelt = re.sub(r"[\s_.-]+", "", name.lower()).replace("aluminum", "aluminium")
    steel = re.fullmatch(
        r"(?:ss|aisi|stainless(?:steel)?)?(3\d\d)l?(?:ss|stainless(?:steel)?)?", spelt
    )
    return f"ss{steel[1]}" if steel else spelt


_SPELLINGS = {_squeezed(name): name for name in CONDUCTIVITIES} | {
    "al": "aluminium",
    "al6061": "aluminium 6061",
    "al6063": "aluminium 6063",
    "borosilicate": "glass",
    "cu": "copper",
    "mildsteel": "carbon steel",
    "ni": "nickel",
    "pyrex": "glass",
    "si": "silicon",
    "ss": "SS304",
    "stainless": "SS304",
    "stainlesssteel": "SS304",
    "ti": "titanium",
}


@lru_cache(maxsize=64)
def find_material(name: str) -> str:
    """The canonical name of a material, however it is spelt."""
    found = _SPELLINGS.get(_squeezed(name))
    if found is None:
        raise InputError(
            f"This material is not in the table.{did_you_mean(name, CONDUCTIVITIES)} "
            f"Give its conductivity instead, or one of {', '.join(CONDUCTIVITIES)}."
        )
    return found
