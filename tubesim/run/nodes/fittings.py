"""Local losses: a loss coefficient, an orifice, a valve or a bend."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import count_of
from tubesim.run.candidate import Candidate
from tubesim.run.failure import Failure
from tubesim.run.nodes.devices import Site, device
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.run.warnings import fittings, liquid
from tubesim.solver.components import loss_coefficients
from tubesim.solver.components.bend import BEND_SHAPE, Bend
from tubesim.solver.components.loss import Loss, loss_terms
from tubesim.solver.components.restriction import THROAT, Restriction


class FittingNode(Node):
    kind = "fitting"
    component: Loss
    site: Site | None = None  # if the case lists it; a change of area has none

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        loss = self.component
        before, after = (solution.states(end)["quality"] for end in (loss.inlet, loss.outlet))
        flashes = ((before < 0) | np.isnan(before) & (after <= 1)) & (after >= 0)
        at_once = np.where(flashes & loss.entered, 0.0, np.nan)
        drop = np.where(loss.entered, loss.inlet.pressure - loss.outlet.pressure, np.nan)
        own = {"fitting_count": count_of(self.site.line, self.site.position)} if self.site else {}
        return own | {
            "fitting_pressure_drop": drop,
            # A change of area counts towards the next part, unless a choked jet expands in it.
            "drop_of_the_next_part": drop * (loss.terms["expands_to"] == 0),
            "saturation_position": at_once,
            "boiling_onset_position": at_once,
        }

    def warnings(self, solution: Solution) -> Iterator[Candidate]:
        yield from fittings.of_loss(solution, self, self.component)
        if site := self.site:
            yield from fittings.of_count(
                site.device, site.host, site.line, site.position, site.runs
            )

    def failures(self, solution: Solution) -> Iterator[Failure]:
        if solution.fluid.liquid:
            yield liquid.boiling_at_the_outlet(solution, self.component)


def _node(site: Site, component: Loss) -> Node:
    node = FittingNode(site.device.name, component, site.device.place.key())
    node.site = site
    return node


def _terms(site: Site, resistance: Any) -> np.ndarray:
    area = geometry.inlet_area(site.host)
    return loss_terms(site.runs, resistance, area, area)


def _restriction(
    site: Site, resistance: Any, recovery_factor: Any, area: Any = np.inf, bore: Any = (1.0, 0.0)
) -> Node:
    """`bore` is the diameter and the length of a short tube."""
    throats = np.zeros(site.runs, THROAT)
    throats["recovery_factor"], throats["area"] = recovery_factor, area
    throats["diameter"], throats["length"] = bore
    return _node(
        site, Restriction(site.table, _terms(site, resistance), throats, site.fluid.liquid)
    )


@device("loss_coefficient")
def loss_coefficient(site: Site) -> Node:
    resistance = site.device.keys.loss_coefficient / geometry.inlet_area(site.host) ** 2
    return _node(site, Loss(site.table, _terms(site, resistance)))


@device("kv", "cv")
def valve(site: Site) -> Node:
    keys, valves = site.device.keys, count_of(site.line, site.position)
    kv = keys.kv if keys.cv is None else keys.cv * loss_coefficients.KV_PER_CV
    return _restriction(site, loss_coefficients.valve(valves * kv), keys.recovery_factor)


@device("orifice_diameter")
def orifice(site: Site) -> Node:
    keys, pipe = site.device.keys, geometry.inlet_area(site.host)
    holes = count_of(site.line, site.position) * math.pi / 4 * keys.orifice_diameter**2
    is_thick = keys.orifice == "thick" or keys.orifice_length is not None
    resistance = loss_coefficients.orifice(holes, pipe, is_thick)
    recovery_factor = 1.0 if is_thick else loss_coefficients.thin_plate_recovery(holes, pipe)
    length = 0.0 if keys.orifice_length is None else keys.orifice_length
    return _restriction(site, resistance, recovery_factor, holes, (keys.orifice_diameter, length))


@device("bend_radius")
def bend(site: Site) -> Node:
    assert isinstance(site.host, Section)
    keys, shapes = site.device.keys, np.zeros(site.runs, BEND_SHAPE)
    shapes["radius"], shapes["angle"] = keys.bend_radius, np.radians(keys.bend_angle)
    cross_section = geometry.cross_section(site.host.channel, False)
    for name in ("diameter", "poiseuille", "rough_fanning"):
        shapes[name] = getattr(cross_section, name)
    return _node(site, Bend(site.table, _terms(site, 0.0), shapes))
