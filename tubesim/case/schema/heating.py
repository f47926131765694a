"""The `heating` table."""

from collections.abc import Mapping
from typing import Annotated

from tubesim.case.keys.floorplan import Blocks, Floorplan, PowerTrace
from tubesim.case.keys.kinds import Choice, Number, Numbers, Real, Text
from tubesim.case.keys.power_map import Grid, PowerMap
from tubesim.case.keys.table import Subtable, SubtableOrName, Table
from tubesim.case.schema.common import Reals, Word, distance, kelvin, positive
from tubesim.case.schema.die import Die, DieList, PoweredDie
from tubesim.case.schema.secondary import Secondary, SecondaryOrName


class Profile(Table):
    required = (("z",), ("relative",))

    z: Annotated[Reals, Numbers("From the segment's start, increasing.", distance(""))] = ()
    relative: Annotated[
        Reals,
        Numbers("The flux at each z; the end values hold beyond them.", Number("", low=0)),
    ] = ()
    interpolation: Annotated[
        str,
        Choice(
            "With `step`, each value holds from its z to the next, and the last z needs no value.",
            ("linear", "step"),
            default="linear",
        ),
    ] = "linear"


class Ambient(Table):
    alternatives = (("htc", "conductance"),)
    required = (("temperature",), *alternatives)

    temperature: Annotated[Real, kelvin("Of the surroundings.")] = None
    htc: Annotated[Real, Number("On the outer wall.", "htc", low=0)] = None
    conductance: Annotated[Real, Number("Per length of one channel.", "conductance", low=0)] = None


class Exchange(Table):
    required = (("segment",), ("arrangement",))

    segment: Annotated[Word, Text("The name or the path of the other segment.")] = None
    arrangement: Annotated[Word, Choice("Of the two flows.", ("counter", "parallel"))] = None
    conductance: Annotated[
        Real,
        positive(
            "Between the two inner walls, per length of one channel of the side that has more. It "
            "may be left out where one is an annulus around the other's `wall`.",
            "conductance",
        ),
    ] = None


class Heating(Table):
    alternatives = (
        (
            "heat_flux",
            "base_heat_flux",
            "power",
            "wall_temperature",
            "outer_wall_temperature",
            "secondary",
            "dies",
            "floorplan",
        ),
        ("wall_temperature", "outer_wall_temperature", "exchange"),
        ("profile", "power_map"),
    )

    heat_flux: Annotated[Real, Number("On the heated inner wall. Negative cools.", "heat_flux")] = (
        None
    )
    base_heat_flux: Annotated[Real, Number("On a heat sink's footprint.", "heat_flux")] = None
    power: Annotated[Real, Number("For all channels together, before losses.", "power")] = None
    wall_temperature: Annotated[Real, kelvin("Of the inner wall.")] = None
    outer_wall_temperature: Annotated[Real, kelvin("Needs a `wall`.")] = None
    secondary: Annotated[
        SecondaryOrName,
        SubtableOrName(
            "A stream outside the wall that heats or cools it, or the name of a "
            "`[secondary.NAME]` that several segments share.",
            Secondary,
        ),
    ] = None
    exchange: Annotated[
        Exchange | None,
        Subtable(
            "Heat passes between this segment and another as long, beside any other heating.",
            Exchange,
        ),
    ] = None
    profile: Annotated[
        Profile | None, Subtable("Shapes a flux or a power. It is scaled to a mean of 1.", Profile)
    ] = None
    ambient: Annotated[
        Ambient | None, Subtable("A leak to the surroundings, alone or added.", Ambient)
    ] = None
    power_map: Annotated[
        Grid,
        PowerMap(
            "Relative weights that share `power` over the die: a row for each strip across the "
            "width, a column for each stretch along the flow."
        ),
    ] = ()
    die: Annotated[
        Die | None, Subtable("The part of a heat sink's base that takes `power`.", Die)
    ] = None
    dies: Annotated[
        tuple[PoweredDie, ...],
        DieList(
            "Heat sources on a heat sink's base, or modules along a tube. Each has its own power "
            "and its own junction temperature.",
            PoweredDie,
        ),
    ] = ()
    floorplan: Annotated[
        Blocks | None,
        Floorplan(
            "A chip's blocks, as dies, with x along the flow and y upwards in the footprint. It "
            "is centred on the base, unless `die` gives its offsets."
        ),
    ] = None
    power_trace: Annotated[
        Mapping[str, float] | None,
        PowerTrace("The power of each block of `floorplan`, in place of its own."),
    ] = None
