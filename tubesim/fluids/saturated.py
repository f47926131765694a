"""Saturated states for Python callers: arrays in, arrays out, and the range checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, overload

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import FluidSpec, load_fluid
from tubesim.fluids.samples import logit
from tubesim.fluids.table import saturation_pressure
from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show, split, to_si
from tubesim.quantities.value_types import Floats

# Where in a blend's glide a temperature lies.
BUBBLE, MEAN, DEW = 0.0, 0.5, 1.0
_ROUNDING = 1e-9

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True)
class SaturatedState(Generic[Values]):
    """What `saturation` returns, in SI units, as floats or as arrays.

    `_l` is the liquid at its bubble point, and `_v` the vapour at its dew point.

    Attributes
    ----------
    pressure, critical_pressure
        In Pa.
    saturation_temperature, bubble_temperature, dew_temperature, glide, critical_temperature
        In K. The first is the mean of the next two, and the glide their difference.
    h_l, h_v, h_lv
        Enthalpies and the latent heat, in J/kg.
    rho_l, rho_v, mu_l, mu_v, k_l, k_v, cp_l, cp_v
        Densities, viscosities, conductivities and specific heats: kg/m³, Pa s, W/(m K), J/(kg K).
    sigma, beta_l, molar_mass
        Surface tension in N/m, thermal expansion in 1/K, and molar mass in kg/mol.
    sources, warnings
        Where each property comes from, and the code and the sentence of each doubt about them.

    Examples
    --------
    >>> import tubesim
    >>> state = tubesim.saturation("water", pressure=["1 atm", "10 bar"])
    >>> state.h_lv.round(-4).tolist()  # J/kg
    [2260000.0, 2010000.0]
    """

    fluid: str
    pressure: Values
    saturation_temperature: Values
    bubble_temperature: Values
    dew_temperature: Values
    glide: Values
    h_l: Values
    h_v: Values
    h_lv: Values
    rho_l: Values
    rho_v: Values
    mu_l: Values
    mu_v: Values
    k_l: Values
    k_v: Values
    cp_l: Values
    cp_v: Values
    sigma: Values
    beta_l: Values
    critical_pressure: float
    critical_temperature: float
    molar_mass: float
    sources: Mapping[str, str] = field(repr=False)
    warnings: tuple[tuple[str, str], ...]
    account: str = field(default="", repr=False)  # how a fluid file was read


@overload
def saturation(
    fluid: FluidSpec, *, pressure: float | str | None = None, temperature: float | str | None = None
) -> SaturatedState[float]: ...
@overload
def saturation(
    fluid: FluidSpec, *, pressure: object = None, temperature: object = None
) -> SaturatedState[Floats]: ...
def saturation(
    fluid: FluidSpec, *, pressure: Any = None, temperature: Any = None
) -> SaturatedState:
    """A fluid's saturated properties at a pressure or at a temperature.

    Parameters
    ----------
    fluid : str, path or mapping
        A name, a fluid file, or the mass fractions of a blend.
    pressure, temperature : float, str or array
        Give one: in Pa or K, or as text with a unit ("8 bar"). For a blend, the temperature is
        the mean of the bubble and dew points.

    Returns
    -------
    SaturatedState
        The properties in SI, with their sources and any warnings.

    Examples
    --------
    >>> import tubesim
    >>> round(tubesim.saturation("water", pressure="1 atm").saturation_temperature, 2)  # K
    373.12
    """
    if (pressure is None) == (temperature is None):
        raise InputError("Give either the pressure or the temperature of the saturated state.")
    loaded = load_fluid(fluid)
    loaded.require_saturation()
    name, given = ("pressure", pressure) if temperature is None else ("temperature", temperature)
    values = _in_si(given, name)
    try:
        return state_at(loaded, values if temperature is None else pressure_at(loaded, values))
    except InputError as error:
        raise InputError(f"{error}{_forgotten_unit(given, name)}") from None


def _forgotten_unit(given: Any, name: str) -> str:
    number, unit = split(str(given)) or ("", "")
    if not number or unit or to_si(number, name) > 200:
        return ""
    return f' A bare number is in SI. Did you mean "{number} {glossary.quantity(name).display}"?'


def state_at(fluid: Fluid, pressure: Any) -> SaturatedState:
    """The saturated state at each pressure in Pa. One out of range is refused."""
    pressure = np.asarray(pressure, float)
    check_pressure(fluid, pressure)
    rows, constants = fluid.table.saturation, fluid.table.constants[0]
    place, nodes = places(fluid, pressure), np.linspace(0, 1, len(rows))
    names = ("h_l", "h_lv", "rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v")
    values = {
        name: np.interp(place, nodes, rows[name])
        for name in (*names, "sigma", "beta_l", "glide", "t_bubble")
    }
    bubble = values.pop("t_bubble")
    values |= {
        "pressure": pressure,
        "saturation_temperature": bubble + MEAN * values["glide"],
        "bubble_temperature": bubble,
        "dew_temperature": bubble + values["glide"],
        "h_v": values["h_l"] + values["h_lv"],
    }
    met = fluid.warnings_between(pressure.min(), pressure.max()) if pressure.size else ()
    return SaturatedState(
        fluid=fluid.label,
        critical_pressure=fluid.p_crit,
        critical_temperature=float(constants["t_crit"]),
        molar_mass=float(constants["molar_mass"]),
        sources=dict(fluid.sources),
        warnings=met,
        account=fluid.account,
        **{name: value if pressure.ndim else float(value) for name, value in values.items()},
    )


def places(fluid: Fluid, pressure: Any) -> Any:
    """Where each pressure lies in the table, from 0 to 1: `lookup.place_of` for arrays."""
    constants = fluid.table.constants[0]
    u = logit(np.clip(pressure, fluid.p_min, fluid.p_max), fluid.p_crit)
    return (u - constants["u_min"]) / constants["u_span"]


def temperatures(fluid: Fluid, edge: float = MEAN) -> np.ndarray:
    """The saturation temperature of each row of the table."""
    rows = fluid.table.saturation
    return rows["t_bubble"] + edge * rows["glide"]


def pressure_at(fluid: Fluid, temperature: Any, edge: float = MEAN) -> Any:
    """The saturation pressure. A temperature out of range is refused."""
    line, constants = temperatures(fluid, edge), fluid.table.constants[0]
    wrong = _first_outside(temperature, line[0], line[-1])
    if wrong is not None:
        limits = line[0], line[-1], constants["t_crit"]
        raise InputError(_why_outside(fluid, wrong, "temperature", *limits))
    return saturation_pressure(fluid.table, temperature, edge)


def check_pressure(fluid: Fluid, pressure: Any) -> None:
    """Refuse, with the reason, a pressure at which the tables have no saturated state."""
    wrong = _first_outside(pressure, fluid.p_min, fluid.p_max)
    if wrong is not None:
        limits = fluid.p_min, fluid.p_max, fluid.p_crit
        raise InputError(_why_outside(fluid, wrong, "pressure", *limits))


def _first_outside(values: Any, low: float, high: float) -> float | None:
    values = np.ravel(values)
    inside = (values >= low * (1 - _ROUNDING)) & (values <= high * (1 + _ROUNDING))
    return None if inside.all() else float(values[~inside][0])


def _why_outside(
    fluid: Fluid, value: float, quantity: str, low: float, high: float, critical: float
) -> str:
    if not np.isfinite(value):
        return f"The {quantity} is not a finite number."
    if fluid.never_boils:
        span = f"{show(low, quantity)} to {show(high, quantity)}"
        return f"{show(value, quantity)} is outside the range of {fluid.label}, from {span}."
    if value >= critical:
        reason = f"is at or above the critical {quantity} of {fluid.label}"
        reason += f" ({show(critical, quantity)}), where nothing boils"
    elif fluid.range_end == "file":
        reason = f"is {'above' if value > high else 'below'} the rows of {fluid.label}"
    elif value > high and fluid.range_end == "critical_point":
        reason = f"is too close to the critical point of {fluid.label}"
    elif value > high:
        reason = f"is above the range of {fluid.label}"
    elif fluid.p_triple is not None and (
        fluid.p_triple >= fluid.p_min or (quantity == "pressure" and value < fluid.p_triple)
    ):
        triple = fluid.p_triple if quantity == "pressure" else low
        reason = f"is below the triple point of {fluid.label} ({show(triple, quantity)})"
        reason += ", where there is no liquid"
    else:
        reason = f"is below the range of {fluid.label}"
    span = f"{show(low, quantity)} to {show(high, quantity)}"
    return f"{show(value, quantity)} {reason}. Give a saturation {quantity} from {span}."


def _in_si(values: Any, quantity: str) -> np.ndarray:
    try:
        given = np.asarray(values)
        if given.dtype.kind in "iuf":
            return given.astype(float)
        each = np.asarray(values, object)
        return np.array([to_si(value, quantity) for value in each.flat]).reshape(each.shape)
    except ValueError as error:
        raise InputError(f"{quantity}: {error}") from None
