"""The flow-regime map of each section of a run, and the run's path across it."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.case.hardware import geometry
from tubesim.correlations.catalogue import Model, find_kind, find_model
from tubesim.correlations.groups import confinement_number
from tubesim.correlations.point import Point
from tubesim.correlations.size_class.criteria import SIZES
from tubesim.evaluation.conditions import KEYS
from tubesim.evaluation.evaluate import beyond, cautions, named
from tubesim.evaluation.rows import evaluate_rows
from tubesim.evaluation.states import States, states_from
from tubesim.results import Result
from tubesim.run.solution import fluid_of
from tubesim.studies.regions import named_cells
from tubesim.studies.sections import OnRoute, sections_on_route

_ACROSS, _UP = 300, 200  # cells of a map
_NO_FLUX = 1e-3  # W/m², as the profile has it where there is no heat


class Plane(NamedTuple):
    """Regimes over two quantities, with the two-phase part of the run."""

    across: np.ndarray  # the cells' edges: quality, or the vapour's superficial velocity
    up: np.ndarray  # mass flux, or the liquid's superficial velocity
    regimes: np.ndarray  # names; a row for each cell of `up`
    path_across: np.ndarray
    path_up: np.ndarray


class RegimeMap(NamedTuple):
    """For one section, at the mean pressure and heat flux of its two-phase stretch."""

    name: str
    model: Model
    conditions: dict[str, float]
    sizes: dict[str, str]  # the size class by each criterion
    confinement_number: float
    cautions: list[str]
    z: np.ndarray  # of the path's points
    path_regimes: np.ndarray  # the run's own, at the local pressure and flux
    make_plane: Callable[[], Plane]  # which costs far more than the rest

    @property
    def plane(self) -> Plane:
        return self.make_plane()

    def facts(self) -> dict[str, Any]:
        """All but the arrays."""
        return {
            "name": self.name,
            "model": self.model.id,
            **self.conditions,
            "confinement_number": self.confinement_number,
            "size_class": self.sizes,
            "warnings": self.cautions,
        }


def regime_maps(case: Case, result: Result, velocities: bool = False) -> list[RegimeMap]:
    """One for each section with two-phase flow. If there is none, one for the first section.

    A liquid that never boils has none, and nor has a supercritical flow.
    """
    reached = [
        passed
        for passed in sections_on_route(case, result)
        if len(passed.rows) and passed.mass_flux and passed.regime_map
        if not np.isnan(result.profile["quality"][passed.rows]).all()
    ]
    mixed = [passed for passed in reached if len(_two_phase(result, passed))]
    return [_map_of(case, result, passed, velocities) for passed in mixed or reached[:1]]


def outside_of_maps(case: Case, result: Result) -> list[str]:
    """What lies beyond the range of the run's regime maps, of which a run itself says nothing."""
    names = []
    for passed in sections_on_route(case, result):
        if len(rows := _two_phase(result, passed)):
            states = _along(case, result, passed, rows)
            names += beyond(_model(passed), states, evaluate_rows(_model(passed), states))
            names += ["heat_flux"] * _lacks_heating(result, passed, rows)
    return list(dict.fromkeys(names))


def _model(passed: OnRoute) -> Model:
    return find_model("regime_map", passed.regime_map)


def _lacks_heating(result: Result, passed: OnRoute, rows: np.ndarray) -> bool:
    return "heat_flux" in _model(passed).needs and not (result.profile["heat_flux"][rows] > 0).any()


def _two_phase(result: Result, passed: OnRoute) -> np.ndarray:
    quality = result.profile["quality"][passed.rows]
    return passed.rows[(quality > 0) & (quality < 1)]


def _states(case: Case, result: Result, passed: OnRoute, **local: Any) -> States:
    given = passed.section.channel.given()
    channel = {key: value for key, value in given.items() if key in KEYS and value is not None}
    inlet = result.profile["quality"][passed.rows[0]]
    return states_from(fluid_of(case), channel | {"inlet_quality": min(inlet, 1.0)} | local)


def _along(case: Case, result: Result, passed: OnRoute, rows: np.ndarray) -> States:
    profile = result.profile
    return _states(
        case,
        result,
        passed,
        mass_flux=passed.mass_flux,
        pressure=profile["pressure"][rows],
        quality=np.clip(profile["quality"][rows], 1e-6, 1 - 1e-6),
        heat_flux=np.fmax(np.abs(profile["heat_flux"][rows]), _NO_FLUX),
    )


def _map_of(case: Case, result: Result, passed: OnRoute, velocities: bool) -> RegimeMap:
    model, rows, profile = _model(passed), _two_phase(result, passed), result.profile
    typical = rows if len(rows) else passed.rows
    pressure, flux = (float(np.nanmean(profile[n][typical])) for n in ("pressure", "heat_flux"))
    mean = {"pressure": pressure, "heat_flux": max(abs(flux), _NO_FLUX)}
    assert passed.mass_flux is not None

    def regimes_at(mass_flux: np.ndarray, quality: np.ndarray) -> np.ndarray:
        mass_flux, quality = np.broadcast_arrays(mass_flux, quality)

        def names_at(*cells: np.ndarray) -> np.ndarray:
            local = {"mass_flux": mass_flux[cells], "quality": quality[cells]}
            states = _states(case, result, passed, **local, **mean)
            return named(model, evaluate_rows(model, states))

        return named_cells(names_at, (_UP, _ACROSS))

    middle = _states(case, result, passed, mass_flux=passed.mass_flux, quality=0.5, **mean).samples[
        0
    ]
    point = Point(*(middle[n] if n in middle.dtype.names else 0.0 for n in Point._fields))
    along = _along(case, result, passed, typical)
    found = evaluate_rows(model, along)
    doubts = list(cautions(model, along, found))
    if _lacks_heating(result, passed, typical):
        doubts.append(f"{model.id} is a map for evaporation, and this flow is not heated.")
    if passed.section.channel.outlet_keys():
        doubts.append(
            "The channel tapers, and this map is for the size and mass flux at its inlet."
        )
    if velocities:
        plane = partial(_velocity_plane, point, along.samples[: len(rows)], regimes_at)
    else:
        plane = partial(_quality_plane, passed.mass_flux, profile["quality"][rows], regimes_at)
    channel = passed.section.channel
    return RegimeMap(
        name=passed.section.name,
        model=model,
        conditions={
            "hydraulic_diameter": geometry.hydraulic_diameter(channel),
            "inclination": channel.inclination,
            "mass_flux": passed.mass_flux,
            "pressure": pressure,
            "heat_flux": flux,
        },
        sizes={
            name: SIZES[int(criterion.function(point))]
            for name, criterion in find_kind("size_class").entries.items()
        },
        confinement_number=float(confinement_number(point)),
        cautions=doubts if len(rows) else [],
        z=profile["z"][rows],
        path_regimes=profile["flow_regime"][rows],
        make_plane=cache(plane),
    )


def _quality_plane(mass_flux: float, path: np.ndarray, regimes_at: Any) -> Plane:
    quality = np.linspace(0, 1, _ACROSS + 1)
    flux = np.geomspace(min(10, mass_flux / 3), max(5000, 3 * mass_flux), _UP + 1)
    regimes = regimes_at(_middles(flux)[:, None], (quality[1:] + quality[:-1]) / 2)
    return Plane(quality, flux, regimes, path, np.full(len(path), mass_flux))


def _velocity_plane(point: Point, path: np.ndarray, regimes_at: Any) -> Plane:
    path_vapour = path["mass_flux"] * path["quality"] / path["rho_v"]
    path_liquid = path["mass_flux"] * (1 - path["quality"]) / path["rho_l"]
    vapour = np.geomspace(0.01, max(100, 2 * path_vapour.max(initial=0)), _ACROSS + 1)
    liquid = np.geomspace(0.001, max(10, 2 * path_liquid.max(initial=0)), _UP + 1)
    vapour_flux = point.rho_v * _middles(vapour)
    flux = vapour_flux + point.rho_l * _middles(liquid)[:, None]
    return Plane(vapour, liquid, regimes_at(flux, vapour_flux / flux), path_vapour, path_liquid)


def _middles(edges: np.ndarray) -> np.ndarray:
    return np.sqrt(edges[1:] * edges[:-1])
