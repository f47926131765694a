"""The `segment` and `branch` tables, which join parts in series and in parallel."""

from typing import Annotated, ClassVar

from tubesim.case.keys.kinds import Choice, Number, Real, Text, Whole
from tubesim.case.keys.table import Subtable, Table, TableList
from tubesim.case.schema.channel import Channel, Wall
from tubesim.case.schema.circuit import Manifold, Pump, Reservoir
from tubesim.case.schema.common import NAME, Word, loss, positive, size
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.case.schema.heating import Heating
from tubesim.case.schema.models import Models


class Segment(Table):
    # Each of these makes a segment a device, which has no channel. `run.nodes` builds it.
    device_keys: ClassVar[tuple[str, ...]] = (
        "loss_coefficient",
        "orifice_diameter",
        "bend_radius",
        "kv",
        "cv",
        "pump",
        "reservoir",
        "gas_volume",
    )
    alternatives = (device_keys,)

    @property
    def device_key(self) -> str | None:
        if self.volume is not None and self.given().keys() <= {"name", "like", "volume"}:
            return "volume"
        return next((key for key in self.device_keys if getattr(self, key) is not None), None)

    name: Annotated[Word, NAME] = None
    like: Annotated[
        Word, Text("The name or the path of a segment whose keys it takes, with its own over them.")
    ] = None
    channel: Annotated[Channel | None, Subtable("Over the keys that it inherits.", Channel)] = None
    wall: Annotated[Wall | None, Subtable("Over the keys that it inherits.", Wall)] = None
    heat_sink: Annotated[
        HeatSink | None, Subtable("Its own, which makes this entry a heat sink.", HeatSink)
    ] = None
    heating: Annotated[Heating | None, Subtable("Its own; adiabatic if absent.", Heating)] = None
    models: Annotated[Models | None, Subtable("Over the keys that it inherits.", Models)] = None
    loss_coefficient: Annotated[Real, loss("which makes this entry a fitting.")] = None
    orifice_diameter: Annotated[Real, size("Of an orifice, which makes this entry a fitting.")] = (
        None
    )
    orifice: Annotated[
        Word, Choice("A plate, or a short bore.", ("thin", "thick"), default="thin")
    ] = None
    orifice_length: Annotated[
        Real, size("Of a short tube's bore, whose friction is added to a thick orifice's loss.")
    ] = None
    bend_radius: Annotated[
        Real,
        size(
            "Of the centre line of a bend in the tube beside it, which makes this entry a fitting. "
            "Its loss includes the friction along its arc.",
            2,
        ),
    ] = None
    bend_angle: Annotated[
        Real, Number("That a bend turns through.", "bend_angle", low=1, high=180, default=90.0)
    ] = None
    kv: Annotated[
        Real,
        Number(
            "The flow of water in m³/h that loses 1 bar in a valve or a quick coupling, which "
            "makes this entry a fitting.",
            "kv",
            positive=True,
        ),
    ] = None
    cv: Annotated[
        Real, Number("The same in US gallons a minute, for a loss of 1 psi.", "cv", positive=True)
    ] = None
    recovery_factor: Annotated[
        Real,
        Number(
            "A valve's F_L, from its maker. The lower it is, the sooner the valve chokes.",
            "recovery_factor",
            low=0.2,
            high=1,
            default=0.9,
        ),
    ] = None
    count: Annotated[
        Real,
        Whole(
            "Of equal fittings side by side. If absent, the smaller `count` of the tubes before "
            "and after it, and 1 beside a heat sink or a block of branches.",
            low=1,
            high=1_000_000,
        ),
    ] = None
    pump: Annotated[Pump | None, Subtable("Makes this entry a pump.", Pump, Pump.unchecked({}))] = (
        None
    )
    reservoir: Annotated[
        Reservoir | None, Subtable("Makes this entry a vessel with a liquid level.", Reservoir)
    ] = None
    gas_volume: Annotated[
        Real,
        positive(
            "Of gas that is trapped here, at the steady pressure, which makes this entry a "
            "compressible volume. It acts only in oscillations and in time.",
            "gas_volume",
            0.5,
        ),
    ] = None
    volume: Annotated[
        Real,
        positive("Of the fluid that it holds outside any channel, for the charge.", "volume", 2),
    ] = None
    manifold: Annotated[
        Manifold | None,
        Subtable("Gives each branch and each copy its own tap on two headers.", Manifold),
    ] = None
    branch: Annotated[
        tuple["Branch", ...],
        TableList("Lines in parallel, which make this entry a block of branches.", lambda: Branch),
    ] = ()


class Branch(Table):
    name: Annotated[Word, NAME] = None
    like: Annotated[
        Word,
        Text(
            "The name or the path of a branch whose keys it takes, but for its name and `copies`."
        ),
    ] = None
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
