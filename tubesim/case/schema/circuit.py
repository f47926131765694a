"""The tables of a circuit's hardware beside its channels: pumps, reservoirs and manifolds."""

from typing import Annotated

from tubesim.case.keys.kinds import Choice, Number, Real
from tubesim.case.keys.table import Subtable, Table
from tubesim.case.schema.common import ANY, Word, positive, size
from tubesim.case.schema.flow import PumpCurve

MOST_TAPS = 400


class Pump(Table):
    curve: Annotated[
        PumpCurve | None,
        Subtable("In this fluid. Without one, it delivers a loop's given flow.", PumpCurve),
    ] = None
    speed: Annotated[
        Real, Number("Over that of the curve.", "speed", positive=True, high=10, default=1.0)
    ] = None
    efficiency: Annotated[
        Real,
        Number(
            "From the shaft to the fluid, or from the wire if the fluid cools the motor.",
            "efficiency",
            positive=True,
            high=1,
            default=1.0,
        ),
    ] = None
    npsh_required: Annotated[
        Real,
        Number("At the curve's speed.", "npsh_required", low=0, plausible=(ANY, 50), default=0.0),
    ] = None


class Reservoir(Table):
    required = (("volume",), ("height",))

    volume: Annotated[Real, positive("Of the whole vessel.", "volume", 2)] = None
    height: Annotated[Real, size("From its outlet, at the bottom, to its top.", 10)] = None
    fill_fraction: Annotated[
        Real,
        Number(
            "The liquid's share of the volume, where no `flow.charge` sets it.",
            "fill_fraction",
            low=0,
            high=1,
            default=0.5,
        ),
    ] = None


class Manifold(Table):
    required = (("pitch",), ("supply_diameter",), ("return_diameter",))

    layout: Annotated[
        Word, Choice("The return leaves at the first tap, or at the last.", ("U", "Z"), default="U")
    ] = None
    pitch: Annotated[Real, size("From one tap to the next.", 5)] = None
    inclination: Annotated[
        Real,
        Number(
            "From the first tap to the last; 90 is upwards.",
            "inclination",
            low=-90,
            high=90,
            default=0.0,
        ),
    ] = None
    supply_diameter: Annotated[Real, size("The bore of the supply header.", 0.5)] = None
    return_diameter: Annotated[Real, size("The bore of the return header.", 0.5)] = None
    tap_loss_coefficient: Annotated[
        Real,
        Number("K of the entry into a branch, whose drop is (1 + K) G²/2ρ.", low=0, default=0.5),
    ] = None
    dividing_coefficient: Annotated[
        Real,
        Number(
            "θ of a supply's tap, which regains θ/2 of the fall in G²/ρ.",
            low=0,
            high=10,
            default=1.0,
        ),
    ] = None
    combining_coefficient: Annotated[
        Real,
        Number(
            "θ of a return's tap, which loses θ/2 of the rise in G²/ρ.", low=0, high=10, default=2.0
        ),
    ] = None
