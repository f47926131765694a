"""The table of a stream outside the wall, and of its fins."""

import math
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from tubesim.case.keys.fin_pitch import FinPitch
from tubesim.case.keys.fluid_key import FluidName
from tubesim.case.keys.kinds import Choice, Number, Real, Text, Whole
from tubesim.case.keys.table import Subtable, Table
from tubesim.case.schema.common import (
    CONDUCTIVITY,
    MATERIAL,
    Word,
    kelvin,
    positive,
    size,
)
from tubesim.quantities.value_types import CHECKING_TUBESIM_ITSELF, FluidValue

# The keys that each kind of fin needs, beside its pitch and its thickness, and those it may have.
FIN_KINDS = {
    "louvered": (
        ("height", "louver_pitch", "louver_length", "louver_angle", "tube_depth", "tube_thickness"),
        ("depth", "strips"),
    ),
    "plain": (("transverse_pitch", "longitudinal_pitch"), ("rows",)),
}
HUMIDITY_KEYS = ("relative_humidity", "wet_bulb_temperature", "dew_point")
_PITCH = FinPitch(
    'From one fin to the next: half a wave if folded. Or their density: "14 fpi".',
    "length",
    positive=True,
    plausible=(-math.inf, 0.05),
)


class Fins(Table):
    alternatives = (("material", "conductivity"),)
    required = (("kind",), ("pitch",), ("thickness",), *alternatives)

    kind: Annotated[
        Word,
        Choice("Louvered on flat tubes, or plain on staggered round ones.", tuple(FIN_KINDS)),
    ] = None
    pitch: Annotated[Real, _PITCH] = None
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
        HUMIDITY_KEYS,
    )
    required = (("arrangement",), alternatives[0], ("inlet_temperature",), *alternatives[1:3])

    arrangement: Annotated[
        Word,
        Choice("In cross flow each cell meets fresh fluid.", ("counter", "parallel", "cross")),
    ] = None
    mass_flow: Annotated[
        Real, positive("For all channels together; of air, its dry part.", "mass_flow")
    ] = None
    volume_flow: Annotated[
        Real, positive("For all channels together, at the inlet state.", "volume_flow")
    ] = None
    face_velocity: Annotated[Real, positive("Of the air in front of `fins`.", "velocity")] = None
    inlet_temperature: Annotated[Real, kelvin("Where this stream enters.")] = None
    pressure: Annotated[
        Real,
        Number("Absolute; 1 atm if absent.", "pressure", positive=True, plausible=(1e3, math.inf)),
    ] = None
    fluid: Annotated[FluidValue, FluidName("Gives the properties, at the inlet state.")] = None
    relative_humidity: Annotated[
        Real,
        Number(
            "Of air in cross flow. Absent, its moisture is that of 50 % at 27 °C or less.",
            "relative_humidity",
            low=0,
            high=1,
        ),
    ] = None
    wet_bulb_temperature: Annotated[Real, kelvin("Of air in cross flow.")] = None
    dew_point: Annotated[Real, kelvin("Of air in cross flow; below 0 °C, over ice.")] = None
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
    fins: Annotated[Fins | None, Subtable("Fins in air. They give h.", Fins)] = None
    htc_model: Annotated[Word, Text("For the annulus or the fins, in place of the default.")] = None
    friction_model: Annotated[Word, Text("Likewise, for the stream's pressure drop.")] = None

    @property
    def surface(self) -> str:
        """That whose geometry gives h: "annulus", "louvered" or "plain"; "" if h is given."""
        if self.fins:
            return self.fins.kind or ""
        return "" if self.annulus_diameter is None else "annulus"


if TYPE_CHECKING and not CHECKING_TUBESIM_ITSELF:
    SecondaryOrName: TypeAlias = Secondary | str | None
else:  # inside, the layout has put the stream in the place of each name
    SecondaryOrName: TypeAlias = Any
