"""The log that a rig would give at planned points, and the uncertainty of its reduction."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.case import Case, Section, sections, with_columns
from tubesim.fluids.fluid_state import states_at
from tubesim.lab.column_names import FLOWS, HEATS, LOG_COLUMNS
from tubesim.lab.logs.log import has_stream, heated_section, is_powered, preheater_of
from tubesim.lab.logs.log_settings import has_branches, settings_of, taps_of
from tubesim.lab.reduction.balance import heated_area
from tubesim.lab.reduction.pressure import inside
from tubesim.lab.reduction.propagation import uncertainty_of
from tubesim.lab.reduction.reduce import Reduction, reduce
from tubesim.quantities.errors import InputError
from tubesim.run.heating import applied_flux
from tubesim.run.sensors import field_of_sensor
from tubesim.run.solution import fluid_of

Columns = dict[str, np.ndarray]

# The columns of a log that the operator sets. The rest follow from those.
SETTINGS = (
    *HEATS,
    *("voltage", "current", "preheater_power"),
    *FLOWS,
    *("inlet_temperature", "inlet_quality", "inlet_pressure", "outlet_pressure"),
    *("secondary_mass_flow", "secondary_inlet_temperature"),
)
_TAPS = ("inlet_tap", "outlet_tap", "upstream_tap", "downstream_tap")
_LOGGED_HEATING = (
    *HEATS,
    *("ambient.temperature", "secondary.mass_flow", "secondary.inlet_temperature"),
)


class PlannedRig:
    """A case as a rig: which columns its log has, and their values at planned points.

    Its instruments are those that `[log]` or `uncertainties` name, and otherwise the usual ones.
    `resistance` is the heater's, in ohm.
    """

    def __init__(
        self, case: Case, uncertainties: Mapping[str, Any], resistance: float | None
    ) -> None:
        log = settings_of(case)
        self.case, self.uncertainties, self.resistance = case, uncertainties, resistance
        self.named = {*log.columns, *log.scales, *log.offsets, *log.uncertainties, *uncertainties}
        self.section: Section | None = None
        self.preheater: Section | None = None
        self.why_no_section = ""
        try:
            self.section, self.preheater = heated_section(case)[0], preheater_of(case)
        except InputError as error:
            self.why_no_section = str(error)
        taps = taps_of(case)
        places = (*inside((taps.inlet, taps.outlet)), *inside(taps.drop))
        self.taps = {f"log {n}": z for n, z in zip(_TAPS, places, strict=True) if np.isfinite(z)}

    def instrumented(self) -> Case:
        """The case with one more sensor at each pressure tap of its `[log]`."""
        taps = {f"sensors.{name}": {"z": z, "reads": "pressure"} for name, z in self.taps.items()}
        return self.case.updated(taps) if taps else self.case

    def is_logged(self, key: str) -> bool:
        """Whether a log tells this key's value. If not, each value makes another rig."""
        keys = [self.section.heating_key(name) for name in _LOGGED_HEATING] if self.section else []
        keys += [self.preheater.heating_key(name) for name in HEATS] if self.preheater else []
        return key in keys or (key.startswith("flow.") and key != "flow.meter_temperature")

    def log(self, columns: Columns, found: Columns) -> Columns:
        """In SI, by the names of a log. `found` has the fields of the `instrumented` runs."""
        case = with_columns(self.case, columns)
        log = self._heat(case, found) | self._flow(found) | self._pressures(found)
        quality = found["inlet_quality"]
        is_mixed = ((quality >= 0) & (quality <= 1)).any()  # its temperature then tells no state
        is_mixed |= "inlet_quality" in self.named
        for name in ("inlet_quality" if is_mixed else "inlet_temperature", "outlet_temperature"):
            log[name] = found[name]
        log |= {name: found[field_of_sensor(case, name)] for name in case.sensors}
        is_solved = np.isfinite(found["pressure_drop"])
        return {name: np.where(is_solved, values, np.nan) for name, values in log.items()}

    def _heat(self, case: Case, found: Columns) -> dict[str, Any]:
        if self.section is None:
            return {"power": found["heat_absorbed"]} if has_branches(case) else {}
        by_place = {each.place: each for each in sections(case)}
        section, log = by_place[self.section.place], {}
        heating: Any = section.heating
        if has_stream(section):
            log["secondary_mass_flow"] = heating.secondary.mass_flow
            if log["secondary_mass_flow"] is None:
                log["secondary_mass_flow"] = found["secondary_mass_flow"]
            log["secondary_inlet_temperature"] = heating.secondary.inlet_temperature
            log["secondary_outlet_temperature"] = found["secondary_outlet_temperature"]
        elif is_powered(section):
            log["power"] = power = applied_flux(section) * heated_area(section)
            if "heat_flux" in self.named:
                log["heat_flux"] = applied_flux(section)
            elif "base_heat_flux" in self.named and section.heat_sink:
                log["base_heat_flux"] = power / (section.heat_sink.width * section.channel.length)
            elif self.resistance or self.named & {"voltage", "current"}:
                log["current"] = np.sqrt(np.abs(power) / (self.resistance or 1.0))
                log["voltage"] = log["current"] * (self.resistance or 1.0)
        elif heating:
            log["power"] = found["heat_absorbed"]
        if heating and heating.ambient:
            log["ambient_temperature"] = heating.ambient.temperature
        if self.preheater:
            preheater = by_place[self.preheater.place]
            log["preheater_power"] = power = applied_flux(preheater) * heated_area(preheater)
            if self.named & {"preheater_voltage", "preheater_current"}:
                log["preheater_voltage"] = log["preheater_current"] = np.sqrt(np.abs(power))
        return {name: value for name, value in log.items() if value is not None}

    def _flow(self, found: Columns) -> Columns:
        log = {"mass_flow": found["mass_flow"]}
        if "volume_flow" in self.named:
            pressure, at_meter = found["inlet_pressure"], self.case.flow.meter_temperature
            given, value = ("enthalpy", found["inlet_enthalpy"])
            if at_meter is not None:
                given, value = "temperature", np.full(len(pressure), at_meter)
            known, density = np.isfinite(pressure + value), np.full(len(pressure), np.nan)
            table = fluid_of(self.case).table
            density[known] = states_at(table, pressure[known], given, value[known])["density"]
            log["volume_flow"] = found["mass_flow"] / density
        elif "mass_flux" in self.named:
            log["mass_flux"] = found["mass_flux"]
        return log

    def _pressures(self, found: Columns) -> Columns:
        ends = ("inlet_pressure", "outlet_pressure")
        inlet, outlet, upstream, downstream = (
            found.get(f"sensor.log {tap}", found[end])
            for tap, end in zip(_TAPS, ends * 2, strict=True)
        )
        own = ends[self.case.flow.inlet_pressure is None]
        gauges = self.named.intersection(ends) or {own}
        log = {end: at for end, at in zip(ends, (inlet, outlet), strict=True) if end in gauges}
        if len(gauges) == 1 or "pressure_drop" in self.named:
            log["pressure_drop"] = upstream - downstream
        return log

    def logged(self, log: Columns) -> list[str]:
        """The columns that the instruments give. The others say the same in another way."""
        others = {
            "power": {"voltage", "heat_flux", "base_heat_flux"},
            "preheater_power": {"preheater_voltage"},
            "mass_flow": {"volume_flow", "mass_flux"},
        }
        return [name for name in log if not others.get(name, set()) & log.keys()]

    def known(self, log: Columns) -> Columns:
        """Without the voltages and currents that only stand in for an unknown resistance."""
        unknown = {"preheater_voltage", "preheater_current"}
        unknown |= set() if self.resistance else {"voltage", "current"}
        return {name: values for name, values in log.items() if name not in unknown}

    def reduced(self, log: Columns, runs: np.ndarray, hardware: Mapping[str, float]) -> Reduction:
        """What `reduce` gives for these runs, of the rig with these values of other keys."""
        if self.why_no_section:
            raise InputError(self.why_no_section)
        stated = {**settings_of(self.case).uncertainties, **self.uncertainties}
        for name in stated.keys() & log.keys() - self.known(log).keys():
            entry = LOG_COLUMNS[name].entry
            if uncertainty_of(stated[name], entry, np.zeros(1))[0]:
                raise InputError(
                    f"The uncertainty of the {name} is no share of its reading, which is not "
                    "known. Give it in %, or give the heater's resistance."
                )
        raw = {f"log.{name}": None for name in ("columns", "scales", "offsets") if self.case.log}
        case = self.case.updated({**hardware, **raw})
        table = {"run": runs} | {name: log[name] for name in self.logged(log)}
        return reduce(case, table, uncertainties=self.uncertainties)
