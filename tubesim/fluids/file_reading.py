"""Reading a fluid file, a table of saturation properties, and checking that it is consistent."""

from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np

from tubesim.fluids.curves import vapour_density
from tubesim.fluids.file_columns import (
    CONSTANTS,
    CURVES,
    ESTIMABLE,
    FORMAT,
    FORMAT_COLUMN,
    GLIDE,
    Column,
)
from tubesim.fluids.file_layout import ConstantLine
from tubesim.fluids.file_matching import is_molar, match_properties
from tubesim.fluids.file_name import FluidFile
from tubesim.fluids.file_phases import read_property_tables
from tubesim.fluids.fluid import listed
from tubesim.fluids.samples import GAS_CONSTANT
from tubesim.quantities.arguments import spelt_by
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import show, split, to_si
from tubesim.tables.matching import Matched

_FEWEST_ROWS = 3


class FileProperties(NamedTuple):
    """What a fluid file gives, in SI."""

    curves: dict[str, np.ndarray]  # by rising temperature
    p_crit: float
    t_crit: float
    molar_mass: float


def read_fluid_file(file: FluidFile) -> tuple[FileProperties, str]:
    """The file's properties, and an account of how they were read."""
    with spelt_by(file.spell):
        tables = read_property_tables(file)
        parts = [match_properties(each.table) for each in tables]
    rows = _Rows(matched := parts[0])
    for vapour in parts[1:]:
        rows.add_vapour(_Rows(vapour))
    if rows.has(FORMAT_COLUMN) and (version := rows.constant(FORMAT_COLUMN)) > FORMAT:
        raise InputError(f"{file.path} has format {version:g}, which needs a newer tubesim.")
    _add_constant_lines(rows, tables[0].constants, rows.source)
    for table, lines in tables[1:]:  # the vapour's sheet may repeat them
        lacking = [line for line in lines if line.name not in rows.values]
        _add_constant_lines(rows, lacking, table.source)
    _convert_molar_units(rows)
    _work_out_absent_columns(rows)
    _set_aside_critical_point(rows)
    _refuse_missing_columns(rows, matched)
    given = [column for column in (*CURVES, *ESTIMABLE, GLIDE) if rows.has(column)]
    found = FileProperties({c.name: rows.curve(c) for c in given}, *map(rows.constant, CONSTANTS))
    if len(rows.lines) < _FEWEST_ROWS:
        raise InputError(
            f"{rows.source}: give the properties at {_FEWEST_ROWS} temperatures or more."
        )
    _check_saturation_line(found, rows)
    _check_consistency(found, rows)
    accounts = [_account(part, file, rows.notes if part is parts[-1] else []) for part in parts]
    return found, "\n".join(accounts)


def _account(matched: Matched, file: FluidFile, notes: list[str]) -> str:
    # The account is cached with the tables, which a copy of the file in another folder shares.
    source = matched.table.source.replace(file.path, FluidFile(file.path).label)
    return replace(matched, table=replace(matched.table, source=source)).account(notes)


class _Rows:
    """The file's values by rising temperature, and the line that each came from."""

    def __init__(self, matched: Matched) -> None:
        self.source, self.word = matched.table.source, matched.table.row_word
        for line, reason in matched.skipped:
            raise InputError(f"{self.source}, {self.word} {line}: {reason}.")
        order = np.argsort(matched.values.get("temperature", matched.lines), kind="stable")
        self.values = {name: values[order] for name, values in matched.values.items()}
        self.lines = matched.lines[order]
        self.notes: list[str] = []  # what was done besides reading columns
        self.units = {name: choice.unit for name, choice in matched.choices.items()}
        self.elsewhere: dict[str, _Rows] = {}  # the table of each property that another one gave

    def add_vapour(self, vapour: "_Rows") -> None:
        """Take the vapour's properties from a table of its own, which must be of the same states.

        A blend's vapour is at the liquid's pressure, and there at its dew temperature.
        """

        def agree(name: str, tolerance: float) -> bool | None:
            if name not in self.values or name not in vapour.values:
                return None
            own, other = self.values[name], vapour.values[name]
            return len(own) == len(other) and np.allclose(own, other, rtol=tolerance, atol=0)

        temperatures, pressures = agree("temperature", 2e-5), agree("pressure", 2e-3)
        if pressures is False or not (temperatures or pressures):
            raise InputError(
                f"{vapour.source}: the vapour's rows are not at the states of the liquid's. Give "
                "both at the same temperatures, or for a blend at the same pressures."
            )
        if temperatures is False:
            vapour.values["dew_temperature"] = vapour.values["temperature"]
        for name in vapour.values.keys() - self.values.keys():
            self.values[name], self.elsewhere[name] = vapour.values[name], vapour
            self.units[name] = vapour.units.get(name, "")

    def has(self, column: Column) -> bool:
        return column.name in self.values and not np.isnan(self.values[column.name]).all()

    def refuse(self, row: np.intp, problem: str) -> NoReturn:
        raise InputError(f"{self.source}, {self.word} {self.lines[row]}: {problem}")

    def check(self, wrong: np.ndarray, name: str, problem: str) -> None:
        for row in np.flatnonzero(wrong):
            self.elsewhere.get(name, self).refuse(
                row, f"the {listed([name])}, {show(self.values[name][row], name)}, {problem}"
            )

    def _plausible(self, column: Column) -> np.ndarray:
        values = self.values[column.name]
        wrong = (values < column.low) | (values > column.high)
        self.check(wrong, column.name, "is that of no fluid. Check the value and its unit.")
        return values

    def curve(self, column: Column) -> np.ndarray:
        values = self._plausible(column)
        for row in np.flatnonzero(np.isnan(values)):
            whole = ", or the whole column" if column not in CURVES else ""
            self.elsewhere.get(column.name, self).refuse(
                row,
                f"the {listed([column.name])} is missing. Fill it in, or delete the row{whole}.",
            )
        return values

    def constant(self, column: Column) -> float:
        values = self._plausible(column)
        first = values[~np.isnan(values)][0]
        self.check(abs(values - first) > 0, column.name, "differs from another row's. Give one.")
        return float(first)


def _add_constant_lines(rows: _Rows, constant_lines: list[ConstantLine], source: str) -> None:
    """Take each constant that has no column from its own line."""
    for column in CONSTANTS:
        has_column = rows.has(column)
        for _, typed, line in (one for one in constant_lines if one.name == column.name):
            place = f"{source}, {rows.word} {line}: the {column.label}"
            if has_column:
                rows.notes.append(
                    f"Passed over: {rows.word} {line}, as a column gives the {column.label}"
                )
                continue
            if rows.has(column):
                raise InputError(f"{place} is given twice. Keep one.")
            if not (split(typed) or ("", ""))[1]:
                raise InputError(f'{place} has no unit. Give one, as in "{typed} {column.unit}".')
            try:
                value = to_si(typed, column.name)
            except InputError as error:
                raise error.within(place) from None
            shown = show(value, column.name)
            if not column.low <= value <= column.high:
                raise InputError(
                    f"{place}, {shown}, is that of no fluid. Check the value and its unit."
                )
            rows.values[column.name] = np.full(len(rows.lines), value)
            rows.notes.append(f"From {rows.word} {line}: the {column.label}, {shown}")


def _convert_molar_units(rows: _Rows) -> None:
    molar = [name for name, unit in rows.units.items() if is_molar(unit, name)]
    if molar and rows.has(molar_mass := CONSTANTS[-1]):  # without it, the file is refused
        grams = 1000 * rows.constant(molar_mass)
        for name in molar:
            rows.values[name] *= grams if name.startswith("rho") else 1 / grams
        rows.notes.append(f"Molar units are converted with {grams:g} g/mol")


def _work_out_absent_columns(rows: _Rows) -> None:
    """From `SUBSTITUTES`, which are read only where the column that they stand for is absent."""
    values = rows.values
    if "h_l" in values and "h_v" in values:
        values["h_lv"] = values["h_v"] - values["h_l"]
        rows.notes.append("The latent heat is h_v - h_l")
    for phase in "lv":
        if f"v_{phase}" in values:
            with np.errstate(divide="ignore", over="ignore"):
                values[f"rho_{phase}"] = 1 / values[f"v_{phase}"]
            rows.notes.append(f"The {listed([f'rho_{phase}'])} is 1 / v_{phase}")
    if "dew_temperature" in values and "temperature" in values:
        values["glide"] = values["dew_temperature"] - values["temperature"]
        rows.notes.append("The glide is dew_temperature - temperature")


def _set_aside_critical_point(rows: _Rows) -> None:
    """A last row with no latent heat is the critical point. It gives only the constants."""
    values = rows.values
    if not all(map(rows.has, CURVES[:3])) or len(rows.lines) < 2:
        return
    if not abs(values["h_lv"][-1]) < 1e-4 * values["h_lv"][0]:
        return
    for column, name in zip(CONSTANTS, ("pressure", "temperature"), strict=False):
        if not rows.has(column):
            values[column.name] = np.full(len(rows.lines), values[name][-1])
        elif not abs(values[name][-1] / rows.constant(column) - 1) < 0.01:
            return  # it is a mistyped latent heat, and is refused as one
    constants = {one.name: rows.constant(one) for one in CONSTANTS if rows.has(one)}
    rows.notes.append(f"{rows.word.capitalize()} {rows.lines[-1]} is taken as the critical point")
    rows.lines = rows.lines[:-1]
    rows.values = {name: column[:-1] for name, column in values.items()}
    rows.values |= {name: np.full(len(rows.lines), value) for name, value in constants.items()}


def _refuse_missing_columns(rows: _Rows, matched: Matched) -> None:
    missing = [column for column in (*CURVES, *CONSTANTS) if not rows.has(column)]
    if not missing:
        return
    message = (
        f"{rows.source}: no column gives the {listed(column.name for column in missing)}. "
        f"Add {'one with a header' if len(missing) == 1 else 'them with headers'} like "
        f"{', '.join(column.header for column in missing)}."
    )
    if constant := next((column for column in missing if column in CONSTANTS), None):
        message += (
            " One value is enough for a constant, or a line above the header such as "
            f'"{constant.label} = VALUE {constant.unit}".'
        )
    used = {choice.column.letter for choice in matched.choices.values()}
    unused = [quoted(c.header) for c in matched.table.columns if c.header and c.letter not in used]
    if unused and missing[0] in CURVES:
        message += f" Not used: {', '.join(unused[:15])}{', …' * (len(unused) > 15)}."
    raise InputError(message)


def _check_saturation_line(found: FileProperties, rows: _Rows) -> None:
    t, p = found.curves["temperature"], found.curves["pressure"]
    rows.check(np.diff(t, prepend=0) < 1e-6, "temperature", "is given twice. Keep one row.")
    falls = np.diff(p, prepend=0) <= 0
    for row in np.flatnonzero(falls)[:1]:
        before = f"{show(p[row - 1], 'pressure')} on {rows.word} {rows.lines[row - 1]}"
        rows.check(falls, "pressure", f"is not above the {before}. It must rise with temperature.")
    for name, values, limit in (("temperature", t, found.t_crit), ("pressure", p, found.p_crit)):
        rows.check(
            values >= limit,
            name,
            f"is not below the critical {name}, {show(limit, name)}. "
            "Check both units, or delete the row.",
        )


def _check_consistency(found: FileProperties, rows: _Rows) -> None:
    """Catch a slipped decimal point or a wrong prefix, which would otherwise run."""
    curves = found.curves
    t, p = curves["temperature"], curves["pressure"]
    for name in sorted(curves.keys() - {"temperature", "pressure", "glide"}):
        steps = np.diff(np.log(curves[name]))
        spike = (steps[:-1] * steps[1:] < 0) & (np.minimum(abs(steps[:-1]), abs(steps[1:])) > 0.7)
        rows.check(np.pad(spike, 1), name, "is far from both of its neighbours. Check it.")
    # ln p falls from the critical point at 4 to 12 times the rate of 1/T in every fluid.
    slope = np.log(found.p_crit / p) / (found.t_crit / t - 1)
    rows.check(
        (t < 0.95 * found.t_crit) & ((slope < 2.5) | (slope > 14)),
        "pressure",
        "does not fit this temperature and the critical point. Check the units of all four.",
    )
    implied = vapour_density(curves)
    rho_v = curves.get("rho_v", implied)
    if "rho_v" in curves and not curves.get("glide", np.zeros(1)).max() > 10:
        rows.check(
            ~(abs(implied / rho_v - 1) < 0.35),
            "rho_v",
            "does not fit the latent heat and the slope of the pressure (Clapeyron's equation). "
            "Check the three and their units.",
        )
    rows.check(curves["rho_l"] <= rho_v, "rho_l", "is not above that of the vapour.")
    compressibility = p * found.molar_mass / (rho_v * GAS_CONSTANT * t)
    rows.check(
        ~((compressibility > 0.2) & (compressibility < 1.5)),
        "pressure",
        "does not fit the vapour density, latent heat and molar mass. Check their units.",
    )
    prandtl = curves["mu_l"] * curves["cp_l"] / curves["k_l"]
    rows.check(
        (prandtl < 0.2) | ((prandtl > 300) & (p > 1e4)),
        "mu_l",
        "gives an impossible Prandtl number. Check its unit, and those of cp_l and k_l.",
    )
