"""The fluid file: a table of saturation properties, as typed from a data sheet."""

import re
from os import PathLike
from typing import NamedTuple, NoReturn

import numpy as np

from tubesim.fluids.curves import vapour_density
from tubesim.fluids.fluid import listed
from tubesim.fluids.load import MOST_FILE_BYTES
from tubesim.fluids.samples import GAS_CONSTANT
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.tables.matching import Matched, Wanted, match_columns
from tubesim.tables.reading import read_table

FORMAT = 1
_FEWEST_ROWS = 3


class Column(NamedTuple):
    name: str
    unit: str  # in a template
    low: float  # no fluid lies outside these, in SI, so a value that does has the wrong unit
    high: float
    usual: str = ""  # other headers, where the glossary's label is not enough

    @property
    def header(self) -> str:
        return f'"{self.name} [{self.unit}]"'


CURVES = (
    Column("temperature", "C", 1, 3e3, "T, Temp, T_sat, saturation temperature"),
    Column("pressure", "kPa", 1e-3, 1e8, "p, p_sat, saturation pressure, vapour pressure"),
    Column("h_lv", "kJ/kg", 2e3, 3e7, "h_fg, h_lg, heat of vaporisation, heat of vaporization"),
    Column("rho_l", "kg/m3", 20, 2e4, "rho_f"),
    Column("mu_l", "uPa s", 1e-6, 5, "mu_f"),
    Column("k_l", "W/m/K", 5e-3, 5, "k_f, liquid thermal conductivity"),
    Column("cp_l", "kJ/kg/K", 100, 5e5, "cp_f"),
    Column("sigma", "mN/m", 1e-7, 0.5),
)
ESTIMABLE = (
    Column("rho_v", "kg/m3", 1e-9, 2e3, "rho_g"),
    Column("mu_v", "uPa s", 3e-7, 2e-4, "mu_g"),
    Column("k_v", "W/m/K", 1e-3, 1, "k_g, vapour thermal conductivity"),
    Column("cp_v", "kJ/kg/K", 100, 5e5, "cp_g"),
)
GLIDE = Column("glide", "K", 0, 100)
CONSTANTS = (
    Column("critical_pressure", "kPa", 1e5, 3e8, "p_crit, pc"),
    Column("critical_temperature", "C", 3, 4e3, "t_crit, Tc"),
    Column("molar_mass", "g/mol", 2e-3, 1.5, "M, molecular weight"),
)
_FORMAT = Column("format", "-", 1, np.inf)


class Sheet(NamedTuple):
    curves: dict[str, np.ndarray]  # by rising temperature
    p_crit: float
    t_crit: float
    molar_mass: float


def read_sheet(path: str | PathLike[str]) -> Sheet:
    rows = _Rows(_matched(path))
    if rows.has(_FORMAT) and (version := rows.constant(_FORMAT)) > FORMAT:
        raise InputError(f"{path} has format {version:g}, which needs a newer tubesim.")
    for column in (*CURVES, *CONSTANTS):
        if not rows.has(column):
            once = " One value in it is enough." if column in CONSTANTS else ""
            raise InputError(
                f"{rows.source}: no column gives the {listed([column.name])}. "
                f"Add one with a header like {column.header}.{once}"
            )
    given = [column for column in (*CURVES, *ESTIMABLE, GLIDE) if rows.has(column)]
    sheet = Sheet({one.name: rows.curve(one) for one in given}, *map(rows.constant, CONSTANTS))
    if len(rows.lines) < _FEWEST_ROWS:
        raise InputError(
            f"{rows.source}: give the properties at {_FEWEST_ROWS} temperatures or more."
        )
    _check_saturation_line(sheet, rows)
    _check_consistency(sheet, rows)
    return sheet


def _matched(path: str | PathLike[str]) -> Matched:
    table, wanted = read_table(path, most_bytes=MOST_FILE_BYTES), []
    for column in (*CURVES, *ESTIMABLE, GLIDE, *CONSTANTS, _FORMAT):
        names = [listed([column.name]), *filter(None, column.usual.split(", "))]
        names += [" ".join(reversed(name.split(" ", 1))) for name in names]  # "density, liquid"
        names += [name.replace("vapour", "vapor") for name in names]
        wanted.append(Wanted(column.name, names, gaps=True))
    try:
        return match_columns(table, wanted)
    except InputError as error:
        if "--column" not in str(error):
            raise
        # A fluid file is named in a case, where no option can explain its columns.
        cause = re.split(r"\. (?:Put it|Give its|Choose one|Say which)", str(error))[0]
        where = f"{table.source}, {table.row_word} {table.header_line}:"
        fix = 'Give each property one column, with its unit in the header: "pressure [kPa]".'
        raise InputError(f"{cause.replace(f'{table.source}:', where)}. {fix}") from None


class _Rows:
    """The file's values by rising temperature, and the line that each came from."""

    def __init__(self, matched: Matched) -> None:
        self.source, self.word = matched.table.source, matched.table.row_word
        for line, reason in matched.skipped:
            raise InputError(f"{self.source}, {self.word} {line}: {reason}.")
        order = np.argsort(matched.values.get("temperature", matched.lines), kind="stable")
        self.values = {name: values[order] for name, values in matched.values.items()}
        self.lines = matched.lines[order]

    def has(self, column: Column) -> bool:
        return column.name in self.values and not np.isnan(self.values[column.name]).all()

    def refuse(self, row: np.intp, problem: str) -> NoReturn:
        raise InputError(f"{self.source}, {self.word} {self.lines[row]}: {problem}")

    def check(self, wrong: np.ndarray, name: str, problem: str) -> None:
        for row in np.flatnonzero(wrong):
            self.refuse(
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
            self.refuse(
                row,
                f"the {listed([column.name])} is missing. Fill it in, or delete the row{whole}.",
            )
        return values

    def constant(self, column: Column) -> float:
        values = self._plausible(column)
        first = values[~np.isnan(values)][0]
        self.check(abs(values - first) > 0, column.name, "differs from another row's. Give one.")
        return float(first)


def _check_saturation_line(sheet: Sheet, rows: _Rows) -> None:
    t, p = sheet.curves["temperature"], sheet.curves["pressure"]
    rows.check(np.diff(t, prepend=0) < 1e-6, "temperature", "is given twice. Keep one row.")
    falls = np.diff(p, prepend=0) <= 0
    for row in np.flatnonzero(falls)[:1]:
        before = f"{show(p[row - 1], 'pressure')} on {rows.word} {rows.lines[row - 1]}"
        rows.check(falls, "pressure", f"is not above the {before}. It must rise with temperature.")
    for name, values, limit in (("temperature", t, sheet.t_crit), ("pressure", p, sheet.p_crit)):
        rows.check(
            values >= limit,
            name,
            f"is not below the critical {name}, {show(limit, name)}. "
            "Check both units, or delete the row.",
        )


def _check_consistency(sheet: Sheet, rows: _Rows) -> None:
    """Catch a slipped decimal point or a wrong prefix, which would otherwise run."""
    curves = sheet.curves
    t, p = curves["temperature"], curves["pressure"]
    for name in sorted(curves.keys() - {"temperature", "pressure", "glide"}):
        steps = np.diff(np.log(curves[name]))
        spike = (steps[:-1] * steps[1:] < 0) & (np.minimum(abs(steps[:-1]), abs(steps[1:])) > 0.7)
        rows.check(np.pad(spike, 1), name, "is far from both of its neighbours. Check it.")
    # ln p falls from the critical point at 4 to 12 times the rate of 1/T in every fluid.
    slope = np.log(sheet.p_crit / p) / (sheet.t_crit / t - 1)
    rows.check(
        (t < 0.95 * sheet.t_crit) & ((slope < 2.5) | (slope > 14)),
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
    compressibility = p * sheet.molar_mass / (rho_v * GAS_CONSTANT * t)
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
