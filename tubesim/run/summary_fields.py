"""The one table of a summary's fields, with the rules by which those of parts join.

A field's unit and label are in `quantities.glossary`, under the same name. A field with no rule
follows from a part's two ends, or from other fields.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tubesim.quantities.glossary import EVENTS

# By name, a value for each lane. NaN stands for what does not occur, and a column that would be all
# NaN may be absent. Positions count from the part's own inlet.
Columns = dict[str, Any]


class Paths(NamedTuple):
    """Those of a block. Arrays have a row for each lane, and a column for each path."""

    values_of: Callable[[str], np.ndarray]
    copies: np.ndarray
    flow_shares: np.ndarray  # of all its copies together


class Rule(NamedTuple):
    """How the field of this name joins: for one part and the next, and over a block's paths."""

    in_series: Callable[[str, Columns, Columns], Any]
    in_parallel: Callable[[str, Paths], Any] | None = None  # None if the block works it out
    absent: float = np.nan  # what a path counts as that does not have it
    worst_of: np.ufunc | None = None  # picks among copies that differ, if it is an extreme


def _sum(name: str, first: Columns, second: Columns) -> Any:
    return first[name] + second[name]


def _first_known(name: str, first: Columns, second: Columns) -> Any:
    return np.where(np.isnan(first[name]), second[name], first[name])


def _extreme(choose: np.ufunc) -> Rule:
    return Rule(
        lambda name, first, second: choose(first[name], second[name]),
        lambda name, paths: choose.reduce(paths.values_of(name), 1),
        worst_of=choose,
    )


def _where_least(by: str) -> Rule:
    """From the part or the path in which this other field is least."""

    def in_series(name: str, first: Columns, second: Columns) -> Any:
        return np.where((second[by] < first[by]) | np.isnan(first[by]), second[name], first[name])

    def in_parallel(name: str, paths: Paths) -> Any:
        least = np.nan_to_num(paths.values_of(by), nan=np.inf).argmin(1)
        return paths.values_of(name)[np.arange(len(least)), least]

    return Rule(in_series, in_parallel)


TOTAL = Rule(_sum, lambda name, paths: (paths.copies * paths.values_of(name)).sum(1), 0.0)
ALONG_THE_FLOW = Rule(
    _sum, lambda name, paths: (paths.flow_shares * paths.values_of(name)).sum(1), 0.0
)
HIGHEST, LOWEST = _extreme(np.fmax), _extreme(np.fmin)
EARLIEST = LOWEST._replace(in_series=_first_known)
_AT_DRYOUT = _where_least("dryout_position")._replace(in_series=_first_known)
_AT_THE_INLET = Rule(_first_known)


class SummaryField(NamedTuple):
    rule: Rule | None = None
    early: bool = False  # a run that ends early still has it
    two_phase: bool = False  # a liquid that never boils does not have it
    extensive: bool = False  # two equal parts side by side have twice as much


DROPS = tuple(f"{p}_pressure_drop" for p in ("friction", "acceleration", "gravity", "fitting"))
HEATS = ("heat_absorbed", "heat_rejected")  # from and to the outside, both positive
ZONES = ("liquid", "two_phase", "vapour")
_BY_ZONE = tuple(f"{zone}_{whole}" for whole in ("length", "heat") for zone in ZONES)

SUMMARY_FIELDS = {
    "heat_rate": SummaryField(extensive=True),
    "mass_flow": SummaryField(early=True, extensive=True),
    "mass_flux": SummaryField(_AT_THE_INLET, early=True),
    "inlet_pressure": SummaryField(early=True),
    "outlet_pressure": SummaryField(),
    "pressure_drop": SummaryField(),
    **dict.fromkeys(DROPS, SummaryField(ALONG_THE_FLOW)),
    "inlet_quality": SummaryField(early=True, two_phase=True),
    "inlet_temperature": SummaryField(early=True),
    "inlet_enthalpy": SummaryField(early=True),
    "outlet_quality": SummaryField(two_phase=True),
    "mixed_outlet_quality": SummaryField(two_phase=True),
    "outlet_temperature": SummaryField(),
    "outlet_enthalpy": SummaryField(),
    "outlet_subcooling": SummaryField(two_phase=True),
    "outlet_superheat": SummaryField(two_phase=True),
    "saturation_temperature_drop": SummaryField(two_phase=True),
    "mean_htc": SummaryField(two_phase=True),
    "max_wall_temperature": SummaryField(HIGHEST),
    "max_outer_wall_temperature": SummaryField(HIGHEST),
    "max_base_temperature": SummaryField(HIGHEST),
    "max_junction_temperature": SummaryField(HIGHEST),
    **dict.fromkeys(EVENTS, SummaryField(EARLIEST, early=True, two_phase=True)),
    "dryout_quality": SummaryField(_AT_DRYOUT, early=True, two_phase=True),
    "dryout_margin": SummaryField(LOWEST, two_phase=True),
    "critical_heat_flux": SummaryField(_where_least("chf_ratio"), two_phase=True),
    "chf_ratio": SummaryField(LOWEST, two_phase=True),
    "choking_margin": SummaryField(LOWEST, early=True),
    "completed_fraction": SummaryField(early=True),
    "charge": SummaryField(TOTAL, extensive=True),
    "pumping_power": SummaryField(extensive=True),
    "secondary_outlet_temperature": SummaryField(),
    "thermal_resistance": SummaryField(),
    "ledinegg_slope": SummaryField(LOWEST._replace(in_parallel=None)),
    "inlet_saturation_temperature": SummaryField(early=True, two_phase=True),
    "outlet_saturation_temperature": SummaryField(two_phase=True),
    "ua": SummaryField(TOTAL, extensive=True),
    "effectiveness": SummaryField(),
    "pinch": SummaryField(LOWEST),
    "secondary_mass_flow": SummaryField(extensive=True),
    "secondary_pressure_drop": SummaryField(),
    "secondary_htc": SummaryField(),
    **{f"{name}_fraction": SummaryField() for name in _BY_ZONE},
    "channel_count": SummaryField(early=True),
    "fin_efficiency": SummaryField(),
    **dict.fromkeys(HEATS, SummaryField(TOTAL, extensive=True)),
    "pump_pressure_rise": SummaryField(ALONG_THE_FLOW),
    "pump_input_power": SummaryField(TOTAL, extensive=True),
    "npsh_available": SummaryField(LOWEST),
    "npsh_margin": SummaryField(LOWEST),
    "fill_fraction": SummaryField(LOWEST),
    "fitting_count": SummaryField(early=True),
    "pinch_position": SummaryField(_where_least("pinch")),
    "latent_heat_rate": SummaryField(TOTAL, extensive=True),
    "condensate_flow": SummaryField(TOTAL, extensive=True),
    "secondary_outlet_relative_humidity": SummaryField(),
}
POSITIONS = (*EVENTS, "pinch_position")
FIELDS = tuple(SUMMARY_FIELDS)
TWO_PHASE_FIELDS = tuple(name for name, each in SUMMARY_FIELDS.items() if each.two_phase)

# With the sums that fields are worked out from.
RULES = {name: each.rule for name, each in SUMMARY_FIELDS.items() if each.rule} | {
    **dict.fromkeys(_BY_ZONE, TOTAL),
    **dict.fromkeys(("htc_integral", "length", "marched_length"), Rule(_sum, None, 0.0)),
    **dict.fromkeys(("entry_pressure", "entry_enthalpy", "entry_flow"), _AT_THE_INLET),
    "saturated_length": ALONG_THE_FLOW,
    "hydraulic_power": TOTAL,
}
