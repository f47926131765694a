"""The `flow` table: what drives the flow, and what is known at its ends."""

from typing import Annotated, Any

from tubesim.case.keys.kinds import Flag, Number, Numbers, Real
from tubesim.case.keys.table import Subtable, Table
from tubesim.case.schema.common import ANY, Reals, kelvin, positive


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
        ("mass_flux", "mass_flow", "volume_flow", "pressure_drop", "pump_curve", "back_pressure"),
        (
            "inlet_pressure",
            "outlet_pressure",
            "inlet_saturation_temperature",
            "outlet_saturation_temperature",
            "inlet_bubble_temperature",
            "outlet_bubble_temperature",
            "inlet_dew_temperature",
            "outlet_dew_temperature",
            "charge",
        ),
        (
            "inlet_subcooling",
            "inlet_temperature",
            "inlet_quality",
            "inlet_superheat",
            "inlet_enthalpy",
            "loop",
        ),
    )
    required = alternatives[1:]  # a pump among the segments can stand for the first

    @classmethod
    def prepared(cls, entries: dict[str, Any]) -> tuple[type[Table], dict[str, Any]]:
        """`loop = false` is the same as leaving it out, so it may stand beside an inlet state."""
        if entries.get("loop") is False:
            entries = {name: value for name, value in entries.items() if name != "loop"}
        return cls, entries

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
    back_pressure: Annotated[
        Real,
        positive(
            "Of the vessel that the line empties into; the flow is found from it, choked or not.",
            "pressure",
        ),
    ] = None
    loop: Annotated[
        bool | None, Flag("The outlet feeds the inlet, so no inlet state is given.")
    ] = None
    charge: Annotated[
        Real,
        positive("The mass of fluid in a sealed loop, which fixes its pressure.", "charge"),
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
