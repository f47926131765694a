"""The layout of a fluid's property tables: all that compiled code knows of a fluid."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.numerics.lanes import packed_dtype

LIQUID, VAPOUR = 0, 1


class Constants:
    p_crit: float
    t_crit: float
    molar_mass: float  # kg/mol
    p_min: float  # the first and last row of `saturation` and of `single_phase`,
    p_max: float  # which are evenly spaced in u = ln(p / (p_crit - p))
    u_min: float
    u_span: float
    t_min: float  # the first and last row of `by_temperature`, evenly spaced
    t_max: float
    has_glide: int
    never_boils: int  # if so, the rows of `saturation` hold the hottest liquid; see `liquid_tables`
    p_supercritical: float  # the first and last row of `supercritical`, or 0 if that is empty;
    p_highest: float  # its rows are evenly spaced in ln(p - p_crit)


class Saturation:
    """A row at one pressure. `_l` is the bubble point and `_v` the dew point."""

    t_bubble: float
    h_l: float
    h_lv: float
    rho_l: float
    rho_v: float
    mu_l: float
    mu_v: float
    k_l: float
    k_v: float
    cp_l: float
    cp_v: float
    sigma: float
    beta_l: float
    glide: float  # T = t_bubble + glide x (1 + glide_bow (1 - x))
    glide_bow: float
    liquid_span: float  # how far below h_l the liquid table reaches, J/kg; positive
    vapour_span: float  # how far above h_v the vapour table reaches


class SinglePhase:
    """A node, relative to the same phase at saturation, so that the dome's edge is seamless.

    Of n columns, column j lies (j / (n - 1))² of the span away from saturation, in enthalpy.
    """

    temperature: float  # T - T_sat: negative in the liquid, 0 in column 0
    rho: float  # this and the rest are ratios: 1 in column 0
    mu: float
    k: float
    cp: float


class AtTemperature:
    """A row at one bubble temperature, for models that need a property at the wall."""

    log_pressure: float
    prandtl_l: float
    log_mu_l: float


class Supercritical:
    """A node above the critical pressure. Along a row, the enthalpy and the temperature rise."""

    enthalpy: float
    temperature: float
    rho: float
    mu: float
    k: float
    cp: float
    compressibility: float  # the rise of the density with the pressure, at constant enthalpy
    t_pseudo_critical: float  # where cp peaks on this row


CONSTANTS = packed_dtype(Constants)
SATURATION = packed_dtype(Saturation)
SINGLE_PHASE = packed_dtype(SinglePhase)
AT_TEMPERATURE = packed_dtype(AtTemperature)
SUPERCRITICAL = packed_dtype(Supercritical)


class PropertyTable(NamedTuple):
    """Writable, C-contiguous record arrays of the classes above, with finite values."""

    constants: np.ndarray  # (1,)
    saturation: np.ndarray  # (pressures,)
    single_phase: np.ndarray  # (LIQUID and VAPOUR, pressures, columns), on a coarser grid
    by_temperature: np.ndarray  # (temperatures,)
    # (pressures, columns), and empty until a run needs it: see `load.with_supercritical`
    supercritical: np.ndarray = np.zeros((0, 0), SUPERCRITICAL)


def highest_pressure(table: PropertyTable) -> float:
    """The highest at which the tables have any state, in Pa."""
    return float(max(table.constants["p_max"][0], table.constants["p_highest"][0]))


def pseudo_critical_temperature(table: PropertyTable, pressure: Any) -> Any:
    """Where cp peaks at each pressure, in K. Beyond the table's rows it is the nearest one's."""
    fluid, line = table.constants[0], table.supercritical["t_pseudo_critical"][:, 0]
    first, last = (fluid[name] - fluid["p_crit"] for name in ("p_supercritical", "p_highest"))
    rows = fluid["p_crit"] + np.geomspace(first, last, len(line))
    return np.interp(pressure, rows, line)


def saturation_pressure(table: PropertyTable, temperature: Any, edge: float) -> Any:
    """The exact inverse of the bubble (`edge` 0), mean or dew (1) line, held to its range."""
    rows, fluid = table.saturation, table.constants[0]
    line = rows["t_bubble"] + edge * rows["glide"]
    place = np.interp(temperature, line, np.arange(len(line))) / (len(line) - 1)
    pressure = fluid["p_crit"] / (1 + np.exp(-fluid["u_min"] - place * fluid["u_span"]))
    return np.clip(pressure, fluid["p_min"], fluid["p_max"])
