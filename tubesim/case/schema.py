"""The tables of a case. Values are in SI, with angles in degrees.

A table holds what the user gave. Those that a segment can inherit (`Channel`, `Wall`, `Models`)
leave the rest None, and `layout` fills in their defaults.
"""

import math
from typing import Annotated, Any

from tubesim.case.fluid_key import FluidName
from tubesim.case.keys import Choice, Flag, Number, Numbers, Real, Text, Whole
from tubesim.case.materials import find_material
from tubesim.case.models import Models
from tubesim.case.power_map import Grid, PowerMap
from tubesim.case.table import Subtable, SubtableOrName, Table, TableList
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import fits, split

MOST_CELLS = 1_000_000
ANY = -math.inf

# The keys that each shape needs, beside its length.
SHAPES = {
    "circular": ("diameter",),
    "rectangular": ("width", "height"),
    "microgap": ("width", "gap"),
    "microfin": ("diameter", "fins", "fin_height", "helix_angle", "apex_angle"),
}
# The keys that each kind of fin needs, beside its pitch and its thickness, and those it may have.
FIN_KINDS = {
    "louvered": (
        ("height", "louver_pitch", "louver_length", "louver_angle", "tube_depth", "tube_thickness"),
        ("depth", "strips"),
    ),
    "plain": (("transverse_pitch", "longitudinal_pitch"), ("rows",)),
}
DEFAULT_HEATED_SIDES = {"rectangular": 4, "microgap": 1}

Word = str | None
Reals = tuple[float, ...]


def size(description: str, plausible_below: float = 0.2) -> Number:
    return Number(description, "length", positive=True, plausible=(ANY, plausible_below))


def distance(description: str, plausible_below: float = 100) -> Number:
    return Number(description, "length", low=0, plausible=(ANY, plausible_below))


def kelvin(description: str) -> Number:
    return Number(description, "temperature", positive=True, plausible=(150, math.inf))


def positive(description: str, quantity: str, plausible_below: float = math.inf) -> Number:
    return Number(description, quantity, positive=True, plausible=(ANY, plausible_below))


def loss(description: str) -> Number:
    return Number(f"K in Δp = K G²/2ρ, {description}", low=0)


def _part_name(name: str) -> str:
    if "." in name or name.isdecimal():
        raise InputError('A name becomes part of keys, so it cannot be a number or hold a ".".')
    return name


MATERIAL = Text("One of the materials below.", canonical=find_material)
CONDUCTIVITY = positive("Thermal conductivity.", "conductivity")
NAME = Text("Names it in keys and results.", canonical=_part_name)


class Channel(Table):
    alternatives = (("count", "tubes"),)

    shape: Annotated[Word, Choice("The cross-section.", tuple(SHAPES), default="circular")] = None
    diameter: Annotated[Real, size("Circular: the bore. Micro-fin: at the fin root.")] = None
    width: Annotated[Real, size("Rectangular and microgap: of the floor.")] = None
    height: Annotated[Real, size("Rectangular: from floor to lid.")] = None
    gap: Annotated[Real, size("Microgap: from floor to lid.", 0.05)] = None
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


class Wall(Table):
    alternatives = (("outer_diameter", "thickness"), ("material", "conductivity"))

    outer_diameter: Annotated[Real, size("Of a round tube.", 0.3)] = None
    thickness: Annotated[Real, size("For any shape.", 0.05)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    joule_heated: Annotated[
        bool | None,
        Flag("The heat is generated in the wall, not applied outside it.", default=False),
    ] = None
    conduction: Annotated[bool | None, Flag("Heat flows along the wall.", default=False)] = None


class PumpCurve(Table):
    alternatives = (("mass_flow", "volume_flow"),)
    required = (*alternatives, ("pressure_drop",))

    mass_flow: Annotated[
        Reals, Numbers("Increasing.", Number("", "mass_flow", low=0, plausible=(ANY, 2)))
    ] = ()
    volume_flow: Annotated[
        Reals, Numbers("Increasing.", Number("", "volume_flow", low=0, plausible=(ANY, 0.01)))
    ] = ()
    pressure_drop: Annotated[
        Reals, Numbers("What the pump supplies at each flow.", Number("", "pressure_drop"))
    ] = ()


class Flow(Table):
    alternatives = (
        ("mass_flux", "mass_flow", "volume_flow", "pressure_drop", "pump_curve"),
        (
            "inlet_pressure",
            "outlet_pressure",
            "inlet_saturation_temperature",
            "outlet_saturation_temperature",
            "inlet_bubble_temperature",
            "outlet_bubble_temperature",
            "inlet_dew_temperature",
            "outlet_dew_temperature",
        ),
        (
            "inlet_subcooling",
            "inlet_temperature",
            "inlet_quality",
            "inlet_superheat",
            "inlet_enthalpy",
        ),
    )
    required = alternatives

    mass_flux: Annotated[Real, positive("In the first segment.", "mass_flux")] = None
    mass_flow: Annotated[Real, positive("For all channels together.", "mass_flow", 2)] = None
    volume_flow: Annotated[
        Real, positive("For all channels together, at the inlet state.", "volume_flow", 0.01)
    ] = None
    meter_temperature: Annotated[
        Real, kelvin("Where the volume flow is measured, if not at the inlet.")
    ] = None
    pressure_drop: Annotated[
        Real, Number("Inlet minus outlet pressure; the flow is found from it.", "pressure_drop")
    ] = None
    pump_curve: Annotated[
        PumpCurve | None, Subtable("The flow is found on this curve.", PumpCurve)
    ] = None
    inlet_pressure: Annotated[Real, positive("Absolute.", "pressure")] = None
    outlet_pressure: Annotated[Real, positive("Absolute.", "pressure")] = None
    inlet_saturation_temperature: Annotated[
        Real, kelvin("Fixes the inlet pressure. For a blend, the mean of bubble and dew.")
    ] = None
    outlet_saturation_temperature: Annotated[
        Real, kelvin("Fixes the outlet pressure. For a blend, the mean of bubble and dew.")
    ] = None
    inlet_bubble_temperature: Annotated[Real, kelvin("Fixes the inlet pressure.")] = None
    outlet_bubble_temperature: Annotated[Real, kelvin("Fixes the outlet pressure.")] = None
    inlet_dew_temperature: Annotated[Real, kelvin("Fixes the inlet pressure.")] = None
    outlet_dew_temperature: Annotated[Real, kelvin("Fixes the outlet pressure.")] = None
    inlet_subcooling: Annotated[
        Real,
        Number(
            "Below the bubble point at the inlet's pressure.",
            "inlet_subcooling",
            low=0,
            advice="For a two-phase inlet give inlet_quality, and for a vapour inlet_superheat.",
        ),
    ] = None
    inlet_temperature: Annotated[Real, kelvin("Of a liquid or a vapour.")] = None
    inlet_quality: Annotated[
        Real,
        Number(
            "The vapour's share of the mass flow.",
            "inlet_quality",
            low=0,
            high=1,
            advice="For a liquid give inlet_subcooling, and for a vapour inlet_superheat.",
        ),
    ] = None
    inlet_superheat: Annotated[
        Real,
        Number(
            "Above the dew point at the inlet's pressure.",
            "inlet_superheat",
            low=0,
            advice="For a two-phase inlet give inlet_quality, and for a liquid inlet_subcooling.",
        ),
    ] = None
    inlet_enthalpy: Annotated[Real, Number("On the fluid's own reference.", "enthalpy")] = None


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


class Fins(Table):
    alternatives = (("material", "conductivity"),)
    required = (("kind",), ("pitch",), ("thickness",), *alternatives)

    kind: Annotated[
        Word,
        Choice("Louvered on flat tubes, or plain on staggered round ones.", tuple(FIN_KINDS)),
    ] = None
    pitch: Annotated[Real, size("From one fin to the next: half a wave if folded.", 0.05)] = None
    thickness: Annotated[Real, size("Of the sheet.", 0.005)] = None
    material: Annotated[Word, MATERIAL] = None
    conductivity: Annotated[Real, CONDUCTIVITY] = None
    height: Annotated[Real, size("Louvered: the clear gap between two tubes.")] = None
    depth: Annotated[Real, size("Louvered: along the air flow; the tube's by default.")] = None
    louver_pitch: Annotated[Real, size("Louvered: along the air flow.", 0.05)] = None
    louver_length: Annotated[Real, size("Louvered: of the cut, along the fin's height.")] = None
    louver_angle: Annotated[
        Real, Number("Louvered: from the fin's plane.", "louver_angle", low=1, high=89)
    ] = None
    tube_depth: Annotated[Real, size("Louvered: the flat tube's, along the air flow.")] = None
    tube_thickness: Annotated[Real, size("Louvered: the flat tube's, outside.", 0.05)] = None
    strips: Annotated[
        Real, Whole("Louvered: of fin in the whole coil; by default one for each tube.", low=1)
    ] = None
    transverse_pitch: Annotated[Real, size("Plain: between tubes, across the air flow.")] = None
    longitudinal_pitch: Annotated[Real, size("Plain: between rows, along the air flow.")] = None
    rows: Annotated[Real, Whole("Plain: of tubes, one behind another.", low=1, default=1)] = None


class Secondary(Table):
    alternatives = (
        ("mass_flow", "volume_flow", "face_velocity"),
        ("fluid", "specific_heat"),
        ("htc", "conductance", "annulus_diameter", "fins"),
    )
    required = (("arrangement",), alternatives[0], ("inlet_temperature",), *alternatives[1:])

    arrangement: Annotated[
        Word,
        Choice("In cross flow each cell meets fresh fluid.", ("counter", "parallel", "cross")),
    ] = None
    mass_flow: Annotated[Real, positive("For all channels together.", "mass_flow")] = None
    volume_flow: Annotated[
        Real, positive("For all channels together, at the inlet state.", "volume_flow")
    ] = None
    face_velocity: Annotated[Real, positive("Of the air in front of `fins`.", "velocity")] = None
    inlet_temperature: Annotated[Real, kelvin("Where this stream enters.")] = None
    pressure: Annotated[
        Real,
        Number("Absolute; 1 atm if absent.", "pressure", positive=True, plausible=(1e3, math.inf)),
    ] = None
    fluid: Annotated[Any, FluidName("Gives the properties, at the inlet state.")] = None
    specific_heat: Annotated[
        Real, Number("Constant.", "specific_heat", positive=True, plausible=(20, math.inf))
    ] = None
    htc: Annotated[Real, positive("On the outer wall.", "htc")] = None
    conductance: Annotated[
        Real, positive("Per length of one channel, as for fins.", "conductance")
    ] = None
    annulus_diameter: Annotated[
        Real, size("The bore of an outer tube around each tube. It gives h.", 0.5)
    ] = None
    fins: Annotated[Fins | None, Subtable("Fins in dry air. They give h.", Fins)] = None
    htc_model: Annotated[Word, Text("For the annulus or the fins, in place of the default.")] = None
    friction_model: Annotated[Word, Text("Likewise, for the stream's pressure drop.")] = None

    @property
    def surface(self) -> str:
        """That whose geometry gives h: "annulus", "louvered" or "plain"; "" if h is given."""
        if self.fins:
            return self.fins.kind or ""
        return "" if self.annulus_diameter is None else "annulus"


class Die(Table):
    width: Annotated[Real, size("Across the flow; the base's by default.", 1)] = None
    length: Annotated[Real, size("Along the flow; the base's by default.", 1)] = None
    offset_across: Annotated[
        Real, distance("From the side of the map's first row to the die; centred by default.", 1)
    ] = None
    offset_along: Annotated[Real, distance("From the inlet to the die; centred by default.", 1)] = (
        None
    )


class Heating(Table):
    alternatives = (
        (
            "heat_flux",
            "base_heat_flux",
            "power",
            "wall_temperature",
            "outer_wall_temperature",
            "secondary",
        ),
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
        Any,
        SubtableOrName(
            "A stream outside the wall that heats or cools it, or the name of a "
            "`[secondary.NAME]` that several segments share.",
            Secondary,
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


class Segment(Table):
    alternatives = (("loss_coefficient", "orifice_diameter"),)

    name: Annotated[Word, NAME] = None
    channel: Annotated[Channel | None, Subtable("Over the keys that it inherits.", Channel)] = None
    wall: Annotated[Wall | None, Subtable("Over the keys that it inherits.", Wall)] = None
    heat_sink: Annotated[
        HeatSink | None, Subtable("Its own, which makes this entry a heat sink.", HeatSink)
    ] = None
    heating: Annotated[Heating | None, Subtable("Its own; adiabatic if absent.", Heating)] = None
    models: Annotated[Models | None, Subtable("Over the keys that it inherits.", Models)] = None
    loss_coefficient: Annotated[Real, loss("which makes this entry a fitting.")] = None
    orifice_diameter: Annotated[
        Real,
        size(
            "Of an orifice, which makes this entry a fitting. There is one in each channel of the "
            "segment before it, and just one beside a heat sink or a block of branches."
        ),
    ] = None
    orifice: Annotated[
        Word, Choice("A plate, or a short bore.", ("thin", "thick"), default="thin")
    ] = None
    branch: Annotated[
        tuple["Branch", ...],
        TableList("Lines in parallel, which make this entry a block of branches.", lambda: Branch),
    ] = ()


class Branch(Table):
    name: Annotated[Word, NAME] = None
    copies: Annotated[
        Real,
        Whole(
            "Repeats the branch. Its heating and its results are those of one copy.",
            low=1,
            high=1_000_000,
            default=1,
        ),
    ] = None
    channel: Annotated[Channel | None, Subtable("Over the keys that it inherits.", Channel)] = None
    wall: Annotated[Wall | None, Subtable("Over the keys that it inherits.", Wall)] = None
    heat_sink: Annotated[
        HeatSink | None,
        Subtable("In place of the top-level one, for a branch without segments.", HeatSink),
    ] = None
    heating: Annotated[
        Heating | None,
        Subtable("Over the top-level keys, which apply in full to each top-level branch.", Heating),
    ] = None
    models: Annotated[Models | None, Subtable("Over the keys that it inherits.", Models)] = None
    inlet_loss_coefficient: Annotated[Real, loss("of a restriction at its inlet.")] = None
    segment: Annotated[
        tuple[Segment, ...], TableList("Its own line, as `[[branch.segment]]`.", Segment)
    ] = ()


Segment.model_rebuild()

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


class Solver(Table):
    cells: Annotated[Real, Whole("For each segment.", low=1, high=MOST_CELLS, default=100)] = 100
    groups: Annotated[
        Real, Whole("Of channels across each heat sink; automatic if absent.", low=1, high=10_000)
    ] = None
