"""A fluid: its tables, where they came from, and their form in the cache."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from tubesim.fluids.table import (
    AT_TEMPERATURE,
    CONSTANTS,
    SATURATION,
    SINGLE_PHASE,
    SUPERCRITICAL,
    PropertyTable,
)
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity

_LAYOUT = (CONSTANTS, SATURATION, SINGLE_PHASE, AT_TEMPERATURE)
# Single precision halves the cache, and is a thousand times finer than the interpolation.
_STORED_NODE = np.dtype([(name, "f4") for name in SINGLE_PHASE.names or ()])
_STORED = (CONSTANTS, SATURATION, _STORED_NODE, AT_TEMPERATURE)


# What lies just above a fluid's highest pressure: its critical point, the last row of its fluid
# file, or the end of the published data for it (HFE-7000).
RangeEnd = Literal["critical_point", "file", "data"]


class Comparison(NamedTuple):
    """A transport property as the tables have it, against a second source."""

    name: str  # "mu_l"
    second_source: str
    temperatures: tuple[float, ...]  # K, rising
    excess: tuple[float, ...]  # the tables' value over the second source's, less 1

    def excess_at(self, temperature: float) -> float | None:
        """The excess at a temperature in K, or None where the two were not compared."""
        if not self.temperatures[0] <= temperature <= self.temperatures[-1]:
            return None
        return float(np.interp(temperature, self.temperatures, self.excess))


class Liquid(NamedTuple):
    """What is known of a liquid that never boils, beside its tables. Temperatures are in K."""

    composition: str  # "25 % propylene glycol in water, by volume", or a product's name
    lowest_temperature: float
    highest_temperature: float
    freezing_temperature: float | None
    boils_as: str  # whose boiling curve follows: its own label, "water", or "" if none is known
    boiling_temperatures: Sequence[float]
    boiling_pressures: Sequence[float]

    def boiling_temperature(self, pressure: np.ndarray) -> np.ndarray:
        """At each pressure in Pa, with ln p linear in 1/T, also past the curve. NaN if unknown."""
        if not self.boils_as:
            return np.full(np.shape(pressure), np.nan)
        x, y = np.log(self.boiling_pressures), 1 / np.array(self.boiling_temperatures)
        at = np.log(np.maximum(pressure, 1.0))
        above = np.clip(np.searchsorted(x, at), 1, len(x) - 1)
        slope = (y[above] - y[above - 1]) / (x[above] - x[above - 1])
        return 1 / np.maximum(y[above] + slope * (at - x[above]), 1e-4)

    def vapour_pressure(self, temperature: np.ndarray) -> np.ndarray:
        """The inverse of `boiling_temperature`: in Pa, at each temperature in K."""
        if not self.boils_as:
            return np.full(np.shape(temperature), np.nan)
        x, y = -1 / np.array(self.boiling_temperatures), np.log(self.boiling_pressures)
        above = np.clip(np.searchsorted(x, -1 / temperature), 1, len(x) - 1)
        slope = (y[above] - y[above - 1]) / (x[above] - x[above - 1])
        return np.exp(y[above] + slope * (-1 / temperature - x[above]))


@dataclass(frozen=True, eq=False, repr=False)
class Fluid:
    name: str  # CoolProp's where it has the fluid: "CarbonDioxide"
    label: str  # as people write it: "CO2"
    fingerprint: str  # a hash of all that the table depends on
    table: PropertyTable
    is_blend: bool
    has_supercritical_states: bool  # it is pure, with an equation of state that gives them
    p_min: float
    p_max: float
    range_end: RangeEnd  # why the tables end at p_max
    p_crit: float
    p_triple: float | None
    t_limit: float | None  # vapour hotter than this extrapolates the equation of state
    sources: Mapping[str, str]  # property -> where it came from
    warnings: tuple[tuple[str, str], ...]  # code, sentence: these hold for every run
    bridged: tuple[tuple[str, float, float], ...]  # property, and the pressures of a filled hole
    comparisons: tuple[Comparison, ...]
    account: str  # how its fluid file was read; "" for any other fluid
    liquid: Liquid | None  # None for a fluid that can boil

    @property
    def never_boils(self) -> bool:
        return self.liquid is not None

    @property
    def has_supercritical_table(self) -> bool:
        return len(self.table.supercritical) > 0

    @property
    def why_no_boiling(self) -> str:
        """The sentence that starts each refusal of a liquid that never boils."""
        return f"{self.label} is taken as a liquid that never boils, and has no vapour."

    @property
    def why_not_supercritical(self) -> str:
        """The sentence that refuses supercritical states, for a fluid that has none."""
        what = "is a blend" if self.is_blend else "has no equation of state"
        return (
            f"Only a pure fluid with an equation of state can be supercritical, and {self.label} "
            f"{what}."
        )

    def require_saturation(self) -> None:
        """Refuse a liquid that never boils, for work that needs saturated states."""
        if self.never_boils:
            raise InputError(f"{self.why_no_boiling} This needs a fluid with saturated states.")

    def __repr__(self) -> str:
        return f"<Fluid {self.label}>"

    def warnings_between(self, p_low: float, p_high: float) -> tuple[tuple[str, str], ...]:
        """The standing warnings, and one for any holes that this range of pressure meets."""
        met = [name for name, low, high in self.bridged if low <= p_high and p_low <= high]
        if not met:
            return self.warnings
        sentence = (
            f"The property source of {self.label} lacks the {listed(met)} near this pressure; "
            "the gap is bridged from the states around it."
        )
        return (*self.warnings, ("bridged_properties", sentence))


def listed(properties: Iterable[str]) -> str:
    """Property names as words in a sentence."""
    *others, last = dict.fromkeys(quantity(name).label.lower() for name in properties)
    return f"{', '.join(others)} and {last}" if others else last


def pack(table: PropertyTable, **facts: Any) -> bytes:
    """A cache entry from a table and the other fields of `Fluid`."""
    arrays = table[: len(_STORED)]
    header = json.dumps({"shapes": [part.shape for part in arrays], **facts})
    parts = (part.astype(stored).tobytes() for part, stored in zip(arrays, _STORED, strict=True))
    return header.encode() + b"\n" + b"".join(parts)


def unpack(entry: bytes) -> Fluid:
    """The fluid in a cache entry."""
    offset = entry.index(b"\n") + 1
    facts, parts = json.loads(entry[:offset]), []
    for shape, stored, layout in zip(facts["shapes"], _STORED, _LAYOUT, strict=True):
        part = np.frombuffer(entry, stored, int(np.prod(shape)), offset)
        offset += part.nbytes
        parts.append(part.astype(layout).reshape(shape))
    table = PropertyTable(*parts)
    facts |= {name: float(table.constants[name][0]) for name in ("p_min", "p_max", "p_crit")}
    facts |= {name: tuple(map(tuple, facts[name])) for name in ("warnings", "bridged")}
    facts["comparisons"] = tuple(
        Comparison(name, source, tuple(temperatures), tuple(excess))
        for name, source, temperatures, excess in facts["comparisons"]
    )
    facts["table"], facts["liquid"] = table, facts.get("liquid") and Liquid(*facts["liquid"])
    return Fluid(**{field.name: facts[field.name] for field in fields(Fluid)})


def pack_supercritical(
    nodes: np.ndarray, lowest: float, highest: float, estimated: list[str]
) -> bytes:
    """A cache entry from the table above the critical pressure, and the pressures of its ends."""
    return json.dumps([nodes.shape, lowest, highest, estimated]).encode() + b"\n" + nodes.tobytes()


def with_supercritical_entry(fluid: Fluid, entry: bytes) -> Fluid:
    """The fluid, with the table in such an entry."""
    offset = entry.index(b"\n") + 1
    shape, lowest, highest, estimated = json.loads(entry[:offset])
    nodes = np.frombuffer(entry, SUPERCRITICAL, offset=offset).reshape(shape).copy()
    constants, warnings = fluid.table.constants.copy(), fluid.warnings
    constants["p_supercritical"], constants["p_highest"] = lowest, highest
    if estimated:
        sentence = (
            f"Above its critical pressure, the property source of {fluid.label} lacks all or part "
            f"of the {listed(estimated)}. That is estimated from the states below it."
        )
        warnings = (*warnings, ("estimated_properties", sentence))
    table = fluid.table._replace(constants=constants, supercritical=nodes)
    return replace(fluid, table=table, warnings=warnings, fingerprint=f"{fluid.fingerprint}+")
