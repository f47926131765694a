"""Local losses: a loss coefficient, an orifice, a valve or a bend."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Section, geometry
from tubesim.run.candidate import Candidate
from tubesim.run.nodes.devices import Site, device
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.run.warnings import flow, liquid
from tubesim.solver.components import loss_coefficients
from tubesim.solver.components.bend import BEND_SHAPE, Bend
from tubesim.solver.components.loss import Loss, loss_terms


class FittingNode(Node):
    kind = "fitting"
    component: Loss

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        loss = self.component
        before, after = (solution.states(end)["quality"] for end in (loss.inlet, loss.outlet))
        at_once = np.where((before < 0) & (after >= 0) & loss.entered, 0.0, np.nan)
        drop = np.where(loss.entered, loss.inlet.pressure - loss.outlet.pressure, np.nan)
        return {
            "fitting_pressure_drop": drop,
            # A change of area counts towards the next part, unless a choked jet expands in it.
            "drop_of_the_next_part": drop * (loss.terms["expands_to"] == 0),
            "saturation_position": at_once,
            "boiling_onset_position": at_once,
        }

    def warnings(self, solution: Solution) -> Iterator[Candidate]:
        yield from flow.of_loss(solution, self, self.component)
        if solution.fluid.liquid:
            yield from liquid.of_cavitation(solution, self, self.component)


def _fitting(site: Site, resistance: Any, throat_area: Any = 0.0) -> Node:
    area = geometry.inlet_area(site.host)
    loss = Loss(site.table, loss_terms(site.runs, resistance, area, area, throat_area))
    return FittingNode(site.device.name, loss, site.device.place.key())


@device("loss_coefficient")
def loss_coefficient(site: Site) -> Node:
    return _fitting(site, site.device.keys.loss_coefficient / geometry.inlet_area(site.host) ** 2)


@device("kv", "cv")
def valve(site: Site) -> Node:
    keys, (valves, _) = site.device.keys, geometry.fitting_passages(site.host)
    kv = keys.kv if keys.cv is None else keys.cv * loss_coefficients.KV_PER_CV
    return _fitting(site, loss_coefficients.valve(valves * kv))


@device("orifice_diameter")
def orifice(site: Site) -> Node:
    keys, (holes, area) = site.device.keys, geometry.fitting_passages(site.host)
    throat = holes * math.pi / 4 * keys.orifice_diameter**2
    return _fitting(site, loss_coefficients.orifice(throat, area, keys.orifice == "thick"), throat)


@device("bend_radius")
def bend(site: Site) -> Node:
    assert isinstance(site.host, Section)
    keys, area = site.device.keys, geometry.inlet_area(site.host)
    shapes = np.zeros(site.runs, BEND_SHAPE)
    shapes["radius"], shapes["angle"] = keys.bend_radius, np.radians(keys.bend_angle)
    cross_section = geometry.cross_section(site.host.channel, False)
    for name in ("diameter", "poiseuille", "rough_fanning"):
        shapes[name] = getattr(cross_section, name)
    component = Bend(site.table, loss_terms(site.runs, 0.0, area, area), shapes)
    return FittingNode(site.device.name, component, site.device.place.key())
