"""The h on the stream's side of a tube in a jacket: as given, or from a Wilson plot.

With R the resistance of the two films, R = 1/(h_i A_i) + 1/(h_o A_o). In a series of runs that
keeps h_i constant and varies the stream's flow, h_o = C (k/D_h) Re^n Pr^0.4 makes R a straight line
in 1/(Re^n A_o …), whose slope gives C and whose intercept gives h_i (Wilson, 1915). Briggs and
Young (1969) find n too.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.hardware import geometry
from tubesim.case.schema.log import Jacket
from tubesim.lab.logs.log import Log
from tubesim.lab.logs.log_settings import setting_error, settings_of
from tubesim.lab.logs.stream_properties import stream_property
from tubesim.lab.reduction import balance, stream
from tubesim.lab.reduction.line_model import simulated_line
from tubesim.lab.reduction.rig import Readings, Rig
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.quantities.value_types import Floats
from tubesim.run.columns import Outcomes

_PRANDTL_EXPONENT = 0.4
_EXPONENTS = np.linspace(0.3, 1.4, 23)  # searched for Briggs and Young's fixed point
_LEAST_SPAN = 1.5  # of the highest Reynolds number over the lowest
_TURBULENT_FROM = 4000.0
_NOTABLE = 0.05  # a relative change


@dataclass(frozen=True, kw_only=True, eq=False)
class WilsonPlot:
    """Nu = `coefficient` Re^`exponent` Pr^0.4 in the jacket, and the mean `htc` in the tube.

    The standard errors hold at that exponent. For each run, `resistance` is that of the two films
    in K/W, and `abscissa` is the jacket's film resistance at a coefficient of 1.
    """

    coefficient: float
    exponent: float
    htc: float
    coefficient_error: float
    htc_error: float
    reynolds: Floats
    abscissa: Floats
    resistance: Floats
    intercept: float


class _Annulus(NamedTuple):
    reynolds: np.ndarray
    scale: np.ndarray  # (k/D_h) Pr^0.4, in W/(m² K)

    def htc(self, coefficient: float, exponent: float) -> np.ndarray:
        return coefficient * self.scale * self.reynolds**exponent


def secondary_htc(
    log: Log, rig: Rig, readings: Readings, plot: WilsonPlot | None
) -> tuple[np.ndarray, Any]:
    """The h on the outer wall in each run, and its standard error if a Wilson plot gives it."""
    jacket, given = settings_of(log.case).jacket, rig.stream
    assert given is not None
    if plot:
        htc = _annulus(log, rig, readings).htc(plot.coefficient, plot.exponent)
        return htc, htc * plot.coefficient_error / plot.coefficient
    if jacket and jacket.coefficient:
        log.notes.append("Without wall sensors, h is the mean; the stream's side is log.jacket's")
        return _annulus(log, rig, readings).htc(jacket.coefficient, jacket.exponent), None
    flow = stream.capacity_rate(readings)[log.usable]
    if len(flow) and flow.max() > (1 + _NOTABLE) * flow.min():
        log.warnings.append(
            "The secondary flow varies, but the stream's side has the case's one h in every run. "
            f"Find how it varies with {argument('wilson', 'LOG')}."
        )
    log.notes.append("Without wall sensors, h is the mean; the stream's side is the case's")
    outer = geometry.heated_perimeter(rig.section.channel)
    outer *= geometry.wall_resistances(rig.section).area_ratio
    htc = given.conductance / outer if given.htc is None else given.htc
    return np.full((len(log), 1), htc), None


def _jacket(log: Log, rig: Rig) -> tuple[Jacket, float]:
    """With the outer diameter of the tube."""
    jacket, section = settings_of(log.case).jacket, rig.section
    if not rig.stream:
        raise InputError("A Wilson plot needs a test section with a heating.secondary.")
    if jacket is None:
        reason = (
            'A Wilson plot needs the outer tube\'s bore, as in jacket = { diameter = "16 mm" }.'
        )
        raise setting_error("jacket.diameter", reason)
    if section.channel.diameter is None or not section.wall:
        raise setting_error("jacket", "It needs a round tube with a [wall].")
    if jacket.diameter <= section.wall.outer_diameter:
        raise setting_error("jacket.diameter", "It must be more than the tube's outer diameter.")
    return jacket, section.wall.outer_diameter


def _annulus(log: Log, rig: Rig, readings: Readings) -> _Annulus:
    jacket, tube = _jacket(log, rig)
    assert rig.stream is not None
    temperature = balance.mean_surface_temperature(rig, readings)
    viscosity, conductivity = (
        getattr(jacket, name)
        or stream_property(rig.stream, temperature, name, f"Give log.jacket.{name}.")
        for name in ("viscosity", "conductivity")
    )
    specific_heat = readings["secondary_specific_heat"]
    flow = stream.capacity_rate(readings) / specific_heat / rig.section.count
    prandtl = specific_heat * viscosity / conductivity
    return _Annulus(
        reynolds=4 * flow / (math.pi * (jacket.diameter + tube) * viscosity),
        scale=conductivity / (jacket.diameter - tube) * prandtl**_PRANDTL_EXPONENT,
    )


def wilson_plot(log: Log, rig: Rig, readings: dict[str, np.ndarray], shape: str) -> WilsonPlot:
    """Of a series of runs that differ in the stream's flow. `rig` has no wall sensors."""
    jacket, _ = _jacket(log, rig)
    line, runs = simulated_line(log, rig, readings, shape)
    results = balance.reduced(rig, line, readings | {"secondary_htc": np.full((1, 1), math.inf)})
    annulus, resistance = _annulus(log, rig, readings), results["film_resistance"][:, 0]
    unsound = ~(resistance > 0) | np.isnan(annulus.reynolds[:, 0])
    log.refuse(unsound, "its temperatures give no resistance between the two streams")
    log.check_any_left()
    rows, fewest = log.usable, 3 + jacket.fit_exponent
    annulus, resistance = _Annulus(*(each[rows, 0] for each in annulus)), resistance[rows]
    if rows.sum() < fewest or annulus.reynolds.max() < _LEAST_SPAN * annulus.reynolds.min():
        raise InputError(
            f"{log.source}: a Wilson plot needs at least {fewest} runs, whose secondary flows "
            f"differ by a factor of {_LEAST_SPAN:g} or more."
        )
    inner = float(balance.heated_area(rig.section))
    outer = inner * geometry.wall_resistances(rig.section).area_ratio
    exponent = jacket.exponent
    if jacket.fit_exponent:
        exponent = _briggs_young_exponent(annulus, resistance, outer)
    abscissa = 1 / (annulus.htc(1.0, exponent) * outer)
    # Briggs and Young regress R/X on 1/X, which is the same line with weights of 1/X.
    weights = 1 / abscissa if jacket.fit_exponent else np.ones_like(abscissa)
    (slope, intercept), covariance = np.polyfit(abscissa, resistance, 1, w=weights, cov=True)
    if slope <= 0 or intercept <= 0:
        raise InputError(
            f"{log.source}: the Wilson line gives a negative h {'outside' if slope <= 0 else 'in'} "
            "the tube. Keep the conditions in the tube the same, and vary only the secondary flow."
        )
    predicted = _predicted_resistance(rig, runs, rows) / inner
    _warn_of_a_poor_series(log, annulus, np.polyfit(abscissa, predicted, 1, w=weights)[0] / slope)
    slope_error, intercept_error = np.sqrt(np.diag(covariance))
    return WilsonPlot(
        coefficient=float(1 / slope),
        exponent=exponent,
        htc=float(1 / (intercept * inner)),
        coefficient_error=float(slope_error / slope**2),
        htc_error=float(intercept_error / (intercept**2 * inner)),
        reynolds=annulus.reynolds,
        abscissa=abscissa,
        resistance=resistance,
        intercept=float(intercept),
    )


def _briggs_young_exponent(annulus: _Annulus, resistance: np.ndarray, outer: float) -> float:
    """The n that comes back as the slope of ln Nu on ln Re, once its line has given h_i."""
    from scipy.optimize import brentq

    def change(exponent: float) -> float:
        conductance = annulus.htc(1.0, exponent) * outer
        inside = np.polyfit(conductance, resistance * conductance, 1)[0]
        nusselt = 1 / ((resistance - inside) * outer * annulus.scale)
        if (nusselt <= 0).any():
            return math.nan
        return np.polyfit(np.log(annulus.reynolds), np.log(nusselt), 1)[0] - exponent

    changes = np.array([change(exponent) for exponent in _EXPONENTS])
    crossings = np.flatnonzero(changes[:-1] * changes[1:] <= 0)
    if not len(crossings):
        reason = "No exponent from 0.3 to 1.4 fits these runs. Remove this key, to keep it fixed."
        raise setting_error("jacket.fit_exponent", reason)
    nearest = crossings[np.abs(_EXPONENTS[crossings] - 0.8).argmin()]
    return float(brentq(change, *_EXPONENTS[nearest : nearest + 2]))


def _predicted_resistance(rig: Rig, runs: Outcomes, rows: np.ndarray) -> np.ndarray:
    """The mean of 1/h in the tube by the case's model, in K m²/W; 0 unless all runs are solved."""
    if (runs.status[rows] != "ok").any():
        return np.zeros(rows.sum())
    z = rig.start + rig.section.channel.length * (np.arange(50) + 0.5) / 50
    profiles = (runs.profiles[row] for row in np.flatnonzero(rows).tolist())
    return np.array([np.mean(1 / np.interp(z, each["z"], each["htc"])) for each in profiles])


def _warn_of_a_poor_series(log: Log, annulus: _Annulus, share_of_slope: float) -> None:
    """`share_of_slope` is the part of the line's slope that the model puts down to the tube."""
    if abs(share_of_slope) > _NOTABLE:
        log.warnings.append(
            "The Wilson plot takes h in the tube as constant. By the case's model it is not, which "
            f"makes C about {100 * abs(share_of_slope):.0f} % too "
            f"{'low' if share_of_slope > 0 else 'high'}. Keep the mass flux, the pressure and the "
            "mean quality the same in all runs, and in boiling the heat flux too."
        )
    if annulus.reynolds.min() < _TURBULENT_FROM:
        log.warnings.append(
            f"The jacket's Reynolds number falls to {annulus.reynolds.min():,.0f} in the Wilson "
            "plot. One power law may not hold across the transition from laminar flow."
        )
