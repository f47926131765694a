"""Reading a rig's log: choose its columns, convert and screen them, and average a time series."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import replace
from typing import Any

import numpy as np

from tubesim.case import Case, Section, describe_key, sections
from tubesim.fluids.load import load_fluid
from tubesim.lab.column_names import (
    END_PRESSURES,
    FLOWS,
    HEATS,
    INLET_STATES,
    LOG_COLUMNS,
    SECONDARY_FLOWS,
    SUMMARY_READINGS,
    WALL_READINGS,
)
from tubesim.lab.column_picker import ColumnPicker, assignment
from tubesim.lab.logs import averaging, log_settings, screening
from tubesim.lab.logs.log import (
    Log,
    has_stream,
    heated_section,
    is_powered,
    preheater_of,
    upstream_sections,
)
from tubesim.lab.logs.log_settings import settings_of
from tubesim.lab.logs.stream_properties import stream_property
from tubesim.quantities.arguments import argument, argument_name, spelt_by
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import fits
from tubesim.run.solution import fluid_of
from tubesim.tables import headers
from tubesim.tables.cells import rows_named
from tubesim.tables.choosing import Choice, Overrides, Wanted, option
from tubesim.tables.reading import read_table
from tubesim.tables.table import Column, DataTable

_CASE_TABLES = ("channel.", "wall.", "flow.", "heating.", "segment.", "models.", "heat_sink.")
# On a heat sink, the literature's "effective" flux is that on the base, and a bare q is either.
_BASE_FLUX_NAMES = ("q_eff", "effective heat flux", "q_b", "q_footprint")
_EITHER_FLUX = ("q", "qdot", "heatfluxdensity")
_MAY_BE_BLANK = (*SUMMARY_READINGS, "run", "fluid")
_MOST_UNAVERAGED = 100_000


def read_log(
    case: Case,
    source: Any,
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    average: bool | None = False,
) -> Log:
    """Read a file or a DataFrame as the case's `[log]` says.

    `average` is whether to average it into runs. With None, it is if it looks like a time series.
    """
    table = read_table(source, sheet=sheet, decimal=decimal)
    known = _known_columns(case, table)
    log_settings.check_names(case, known)
    conversions = log_settings.conversions_of(case, known)
    as_logged = known | {
        name: known[name]._replace(quantity=conversion.signal)
        for name, conversion in conversions.items()
        if conversion.signal
    }
    assigned = log_settings.assigned_columns(case, table, as_logged, columns)
    picker = ColumnPicker(table, assigned, known=as_logged)
    sensors = [name for name in case.sensors if picker.pick(name)]
    _pick_conditions(picker, case)
    matched = picker.read()
    log = Log(
        matched=matched,
        values=dict(matched.values),
        case=case,
        sensors=sensors,
        taps=log_settings.taps_of(case),
        quantities={n: known[n].entry for n in matched.values if known[n].entry.unit},
    )
    for name, conversion in conversions.items():
        if name in log.values:
            log.values[name] = conversion.scale * log.values[name] + conversion.offset
            log.notes.append(conversion.description)
        else:
            log.warnings.append(f"[log] has a scale or an offset for {name}, which is not read.")
    _drop_false_temperatures(log)
    is_series = average or averaging.looks_like_a_time_series(matched, log.values, log.quantities)
    # A log in which nothing was found goes on as it is, to be refused for the columns it lacks.
    if is_series and averaging.has_a_watched_channel(log.values, log.quantities):
        if average is False:
            _warn_of_a_time_series(log)
        else:
            _average(log)
    for name in log.quantities.keys() - {*sensors, *_MAY_BE_BLANK}:
        log.refuse(np.isnan(log.values[name]), f"{name} has no reading")
    _derive_columns(log)
    _note_what_the_case_supplies(log)
    _refuse_other_fluids(log)
    return log


@contextmanager
def second_log(log: Log, source: Any, name: str, **how_to_read: Any) -> Iterator[Log]:
    """Read the log that the argument `name` gives, for a calibration made within this block.

    Its errors name that argument, and its account and warnings join those of `log`. It is averaged
    if `log` was, unless it is already a table of runs.
    """
    outside = copy_context()

    def spelt(typed: str, value: object) -> str:
        return outside.run(argument, f"{name}_sheet" if typed == "sheet" else typed, value)

    try:
        with spelt_by(spelt):
            average = None if log.averages else False
            second = read_log(log.case, source, average=average, **how_to_read)
            yield second
    except InputError as error:
        raise error.within(argument_name(name), error.key or name) from None
    log.warnings += [warning for warning in second.warnings if warning not in log.warnings]
    lines = [line for line in second.account().split("\n") if line.strip() not in log.notes]
    if _how_read(second) == _how_read(log):
        del lines[1 : 1 + len((second.samples or second.matched).choices)]
    log.notes.append("Calibration from " + "\n  ".join(lines))


def _how_read(log: Log) -> list[tuple[str, str, str]]:
    return [
        (name, str(column), unit)
        for name, (column, unit, _) in (log.samples or log.matched).choices.items()
    ]


def _test_section(case: Case) -> Section | None:
    """A log of flows and pressures alone needs none, so the case may lack a clear one."""
    with suppress(InputError):
        return heated_section(case)[0]
    return None


def _known_columns(case: Case, table: DataTable) -> dict[str, Wanted]:
    known = LOG_COLUMNS | dict(_case_keys(case, table))
    if (section := _test_section(case)) and section.heat_sink:
        base = known["base_heat_flux"]
        known["base_heat_flux"] = base._replace(usual=[*base.usual, *_BASE_FLUX_NAMES])
    return known | {
        name: Wanted(name, quantity=sensor.reads, gaps=True)
        for name, sensor in case.sensors.items()
    }


def _case_keys(case: Case, table: DataTable) -> Iterator[tuple[str, Wanted]]:
    """Keys of the case, such as channel.inclination, that head a column or are assigned one."""
    places = {column.name: f"{table.source}, {column}" for column in table.columns}
    for name, place in (places | dict.fromkeys(settings_of(case).columns, "log.columns")).items():
        if name.startswith(_CASE_TABLES):
            try:
                key = describe_key(case, name)
            except InputError as error:
                raise error.within(place, name) from None
            if not key.quantity:
                raise InputError(f"{place}: a log can only change a number.", key=name)
            yield name, Wanted(name, quantity=key.quantity)


def _pick_conditions(picker: ColumnPicker, case: Case) -> None:
    picker.refuse_unplaced_pressure()
    dotted = [[name] for name in picker.known if name.startswith(_CASE_TABLES)]
    for names in (FLOWS, INLET_STATES, *dotted, END_PRESSURES[::2], END_PRESSURES[1::2]):
        picker.pick(*names, gaps=False)
    section = _test_section(case)
    _pick_power(picker, HEATS, ("voltage", "current"))
    if section and section.heat_sink:
        _check_the_flux_names_its_area(picker)
    if section and (upstream_sections(case) or settings_of(case).preheater):
        _pick_power(picker, ("preheater_power",), ("preheater_voltage", "preheater_current"))
    if section and has_stream(section):
        picker.pick(*SECONDARY_FLOWS, gaps=False)
        picker.pick("secondary_inlet_temperature", gaps=False)
        picker.pick("secondary_outlet_temperature")
    for name in ("pressure_drop", "outlet_temperature", "run", "fluid"):
        picker.pick(name)
    has_sink = any(each.heat_sink for each in sections(case))
    if has_sink:
        for name in ("max_junction_temperature", "max_base_temperature"):
            picker.pick(name)
    for name in ("ambient_temperature", "heat_loss"):
        picker.pick(name, gaps=False)


def _pick_power(picker: ColumnPicker, powers: tuple[str, ...], meters: tuple[str, str]) -> None:
    """A column of power or flux, or else one of voltage and one of current."""
    by_meters = any(map(picker.is_assigned, meters)) or not picker.has(powers[0])
    if by_meters and any(map(picker.has, meters)) and not any(map(picker.is_assigned, powers)):
        for name in meters:
            if not picker.pick(name, gaps=False):
                raise picker.absence(name, settable=False)
    else:
        picker.pick(*powers, gaps=False)


def _check_the_flux_names_its_area(picker: ColumnPicker) -> None:
    """A heat sink's base and its wetted walls differ in area several times over."""
    if "heat_flux" not in picker.picked or picker.is_assigned("heat_flux"):
        return
    column = picker.columns_for("heat_flux")[0].column
    names = [
        column.name,
        *column.aliases,
        *(name for name, _ in headers.suffix_readings(column.name)),
    ]
    is_vague = any(headers.key(name) in _EITHER_FLUX for name in names) or " " in column.name
    if picker.has("base_heat_flux"):
        del picker.picked["heat_flux"]
        picker.pick("base_heat_flux", gaps=False)
    elif is_vague and "wall" not in headers.key(column.name):
        reason = (
            f"{column} could be the flux on the heat sink's base or on its channels' walls. "
            f"Say which with {option('base_heat_flux', column)} or {option('heat_flux', column)}."
        )
        raise InputError(f"{picker.table.source}: {reason}", key=column.header, reason=reason)


def _drop_false_temperatures(log: Log) -> None:
    """Blank what no working sensor gave, so that it cannot reach the heat loss or a mean."""
    absolute = [n for n, entry in log.quantities.items() if entry.unit == "K"]
    absolute = [name for name in absolute if not log.quantities[name].difference]
    sensors, word = log.case.sensors, log.matched.table.row_word
    on_wall = [name for name in log.sensors if sensors[name].reads in WALL_READINGS]
    on_wall.sort(key=lambda name: sensors[name].z)
    tests = (
        (screening.out_of_range, absolute, "is no temperature of this rig"),
        (screening.spikes, on_wall, "is over 100 K from the sensors beside it"),
    )
    for test, names, fault in tests:
        for name, bad in list(test({name: log.values[name] for name in names})):
            if bad.any():
                column, lines = log.matched.choices[name].column, log.matched.lines[bad].tolist()
                cell = quoted(str(column.cells[log.matched.rows[bad][0]]))
                log.warnings.append(
                    f"{name}: {cell} in {column}, {rows_named(lines, word)}, "
                    f"{fault}. It is taken as no reading."
                )
                log.values[name] = np.where(bad, np.nan, log.values[name])


def _average(log: Log) -> None:
    found = averaging.averaged(log.matched, log.values, log.quantities, settings_of(log.case))
    log.averages, log.samples = found, log.matched
    if found.time_column:
        choices = {"time": Choice(found.time_column, "")} | log.matched.choices
        log.samples = replace(log.matched, choices=choices)
    first_rows = log.matched.rows[[run.rows[0] for run in found.runs]]
    means = {name: found.means[name] for name in log.matched.values}
    log.matched = replace(log.matched, rows=first_rows, values=means)
    log.values, log.standard_errors = found.means, found.standard_errors
    log.notes += found.notes
    log.warnings += found.warnings


def _warn_of_a_time_series(log: Log) -> None:
    advice = f"To average it into runs, add {argument('average', True)}."
    if len(log) > _MOST_UNAVERAGED:
        reason = f"its {len(log):,} rows look like a time series. {advice}"
        raise InputError(f"{log.source}: {reason}", key="average", reason=reason)
    log.warnings.append(f"The log looks like a time series, but each row is a run here. {advice}")


def _derive_columns(log: Log) -> None:
    """Add the quantities that follow from the logged ones."""
    values = log.values
    for key in [key for key in values if key.partition(".")[0] in ("flow", "heating")]:
        if (name := key.partition(".")[2]) in (*FLOWS, *END_PRESSURES, *INLET_STATES, *HEATS):
            for by_name in (values, log.standard_errors, log.quantities):
                if key in by_name:
                    by_name[name] = by_name.pop(key)  # type: ignore[assignment]
    for prefix in ("", "preheater_"):
        if f"{prefix}voltage" in values:
            product = values[f"{prefix}voltage"] * values[f"{prefix}current"]
            values[f"{prefix}power"] = np.abs(product)
            log.notes.append(f"{prefix}power is voltage times current")
    if "secondary_volume_flow" in values:
        stream: Any = heated_section(log.case)[0].heating.secondary  # type: ignore[union-attr]
        entering = values.get("secondary_inlet_temperature", stream.inlet_temperature)
        density = stream_property(stream, entering, "density", "Log its mass flow instead.")
        values["secondary_mass_flow"] = values["secondary_volume_flow"] * density
    if "heat_loss" in values and not log.first_of(("power", "secondary_outlet_temperature")):
        raise InputError(f"{log.source}: heat_loss needs a column of power.", key="heat_loss")
    if {"inlet_pressure", "outlet_pressure"} <= values.keys() and "pressure_drop" not in values:
        values["pressure_drop"] = values["inlet_pressure"] - values["outlet_pressure"]
        log.taps = log.taps._replace(drop=(log.taps.inlet, log.taps.outlet))


def _note_what_the_case_supplies(log: Log) -> None:
    """Say which conditions are not logged, and warn if an unread column may hold one."""
    conditions: dict[str, tuple[str, ...]] = {
        "flow": FLOWS,
        "pressure": END_PRESSURES,
        "inlet state": INLET_STATES,
        "heating": HEATS,
    }
    section = _test_section(log.case)
    if section and section.heat_sink:
        conditions["heating"] = ("power", "base_heat_flux", "voltage")
    elif section and has_stream(section) and not log.first_of(HEATS):
        del conditions["heating"]
        conditions["secondary flow"] = SECONDARY_FLOWS
        conditions["secondary inlet temperature"] = ("secondary_inlet_temperature",)
    for words, names in conditions.items():
        if not log.first_of(HEATS if words == "heating" else names):
            log.notes.append(f"The {words} of every run is the case's")
            _warn_of_an_unread_column(log, words, (*names[:3], *["voltage"] * (names is HEATS)))
    if section:
        _note_the_preheaters(log)
    if missing := [name for name in log.case.sensors if name not in log.sensors]:
        log.warnings.append(
            f"The log has no column for {', '.join(missing)}. "
            f"Name one as in {assignment(missing[0])}."
        )


def _note_the_preheaters(log: Log) -> None:
    preheater = preheater_of(log.case) if "preheater_power" in log.values else None
    if preheater:
        log.notes.append(f"preheater_power goes into the segment {quoted(preheater.name)}")
    elif "preheater_power" in log.values or _names_a_preheater(log):
        log.warnings.append(
            "The log has a pre-heater's power, but the case has no pre-heater, so it is not used. "
            "If the inlet state is read before the pre-heater, add a [[segment]] with a "
            "heating.power for it."
        )
    logged = log.case_columns()
    for section in filter(is_powered, upstream_sections(log.case)):
        if not any(section.place.key(f"heating.{name}") in logged for name in HEATS):
            words = f"heating of the segment {quoted(section.name)}"
            log.notes.append(f"The {words} is the case's")
            _warn_of_an_unread_column(log, words, ("preheater_power", "preheater_voltage"))


def _names_a_preheater(log: Log) -> bool:
    picker = ColumnPicker(log.matched.table, None, known=LOG_COLUMNS)
    unread = _unread_columns(log)
    return any(
        choice.column in unread and choice.suits(LOG_COLUMNS[name])
        for name in ("preheater_power", "preheater_voltage")
        for choice in picker.columns_for(name)
    )


def _unread_columns(log: Log) -> Mapping[Column, list[str]]:
    """Each with the units that its header may state."""
    read = {choice.column for choice in log.matched.choices.values()}
    return {
        column: [column.unit]
        if column.unit
        else [u for _, u in headers.suffix_readings(column.name)]
        for column in log.matched.table.columns
        if column not in read
    }


def _warn_of_an_unread_column(log: Log, words: str, names: tuple[str, ...]) -> None:
    for name in names:
        entry = LOG_COLUMNS[name].entry
        for column, units in _unread_columns(log).items():
            if entry.unit != "-" and any(fits(unit, entry) for unit in units):
                log.warnings.append(
                    f"The {words} is the case's, and {column} is not used. If that holds it, say "
                    f"so, as in {option(name, column)}."
                )
                return


def _refuse_other_fluids(log: Log) -> None:
    fluid = fluid_of(log.case) if "fluid" in log.values else None
    for name in set(log.values.get("fluid", ())) - {""}:
        # A name that is not known may well be the laboratory's own for a blend or a fluid file.
        with suppress(InputError):
            if fluid and load_fluid(name).name != fluid.name:
                log.refuse(
                    log.values["fluid"] == name, f"its fluid is not the case's, {fluid.label}"
                )
