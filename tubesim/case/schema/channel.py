"""The `channel` and `wall` tables."""

from typing import Annotated, Self

from tubesim.case.keys.kinds import Choice, Flag, Number, Real, Whole
from tubesim.case.keys.table import Table
from tubesim.case.schema.common import ANY, CONDUCTIVITY, HEAT_CAPACITY, MATERIAL, Word, size

# The keys that each shape needs, beside its length.
SHAPES = {
    "circular": ("diameter",),
    "rectangular": ("width", "height"),
    "microgap": ("width", "gap"),
    "microfin": ("diameter", "fins", "fin_height", "helix_angle", "apex_angle"),
    "annulus": ("diameter", "inner_diameter"),
}
# Each size that can taper, and the key for its value at the outlet.
OUTLET_KEYS = {name: f"outlet_{name}" for name in ("diameter", "width", "height", "gap")}
DEFAULT_HEATED_SIDES = {"rectangular": 4, "microgap": 1}


class Channel(Table):
    alternatives = (("count", "tubes"),)

    shape: Annotated[Word, Choice("The cross-section.", tuple(SHAPES), default="circular")] = None
    diameter: Annotated[
        Real,
        size("Circular: the bore. Micro-fin: at the fin root. Annulus: the outer tube's bore."),
    ] = None
    inner_diameter: Annotated[
        Real, size("Annulus: the outside of the inner tube, which is its heated wall.")
    ] = None
    width: Annotated[Real, size("Rectangular and microgap: of the floor.")] = None
    height: Annotated[Real, size("Rectangular: from floor to lid.")] = None
    gap: Annotated[Real, size("Microgap: from floor to lid.", 0.05)] = None
    outlet_diameter: Annotated[
        Real, size("For a linear taper from `diameter`. `mass_flux` refers to the inlet.")
    ] = None
    outlet_width: Annotated[
        Real, size("For a linear taper from `width`. A heat sink's channels keep their pitch.")
    ] = None
    outlet_height: Annotated[Real, size("For a linear taper from `height`.")] = None
    outlet_gap: Annotated[Real, size("For a linear taper from `gap`.", 0.05)] = None
    heated_sides: Annotated[
        Real,
        Whole(
            "1 is the floor, 2 the floor and lid, 3 the floor and both walls. "
            "Rectangular: 4 by default. Microgap: 1 (the default) or 2.",
            low=1,
            high=4,
        ),
    ] = None
    fins: Annotated[Real, Whole("Micro-fin: the number of fins.", low=1)] = None
    fin_height: Annotated[Real, size("Micro-fin: from root to tip.", 0.01)] = None
    helix_angle: Annotated[
        Real, Number("Micro-fin: from the tube's axis.", "helix_angle", low=0, high=89)
    ] = None
    apex_angle: Annotated[
        Real, Number("Micro-fin: the full angle of a fin's tip.", "apex_angle", low=0, high=179)
    ] = None
    length: Annotated[Real, size("Along the flow.", 100)] = None
    inclination: Annotated[
        Real,
        Number(
            "0 is horizontal, 90 upflow, -90 downflow.",
            "inclination",
            low=-90,
            high=90,
            default=0.0,
        ),
    ] = None
    roughness: Annotated[
        Real,
        Number(
            "When absent or 0, the wall is smooth for friction and 1 µm for boiling.",
            "roughness",
            low=0,
            plausible=(ANY, 0.005),
        ),
    ] = None
    count: Annotated[Real, Whole("Equal channels in parallel.", low=1, default=1)] = None
    tubes: Annotated[Real, Whole("In parallel, as in one pass of a coil.", low=1)] = None
    ports: Annotated[
        Real, Whole("The channels in each flat tube: `count` is `tubes` times this.", low=1)
    ] = None

    def outlet_keys(self) -> list[str]:
        """The keys that make it a taper; none for a straight channel."""
        sizes = self.__dict__
        return [key for key in OUTLET_KEYS.values() if sizes[key] is not None]

    def at(self, fraction: Real) -> Self:
        """The straight channel that has this one's sizes at a fraction of its length."""
        if not self.outlet_keys():
            return self
        sizes = self.given()
        for name, key in OUTLET_KEYS.items():
            if (outlet := sizes.pop(key, None)) is not None:
                sizes[name] = sizes[name] + fraction * (outlet - sizes[name])
        return self.unchecked(sizes)


class Wall(Table):
    alternatives = (("outer_diameter", "thickness"), ("material", "conductivity"))

    outer_diameter: Annotated[Real, size("Of a round tube.", 0.3)] = None
    thickness: Annotated[Real, size("For any shape.", 0.05)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    heat_capacity: Annotated[Real, HEAT_CAPACITY] = None
    joule_heated: Annotated[
        bool | None,
        Flag("The heat is generated in the wall, not applied outside it.", default=False),
    ] = None
    conduction: Annotated[bool | None, Flag("Heat flows along the wall.", default=False)] = None
