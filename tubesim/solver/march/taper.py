"""A tapered channel: its section at each trial point, and the balance along a changing area.

The models and the wall law see the local section and the local flux. The rest of the march, and
all around it, has fluxes and resistances per unit of the inlet's heated perimeter, as in a straight
channel. These stages convert between the two, and a straight channel never calls them.
"""

import numpy as np

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane, packed_dtype
from tubesim.solver.march.lane import Lane


class TaperKnot:
    """The section at `z`. The other fields are those of `Lane`, for a straight channel of it.

    A taper is an odd number of these, from the inlet to the outlet. Each three define a parabola.
    """

    z: float
    area_ratio: float
    perimeter_ratio: float
    diameter: float
    heated_diameter: float
    equivalent_diameter: float
    heated_fraction: float
    aspect_ratio: float
    rough_fanning: float
    poiseuille: float
    laminar_nusselt: float
    flow_area_ratio: float
    condensation_multiplier: float
    conductance: float
    secondary_share: float
    cross_rate: float
    wall_resistance: float
    joule_resistance_saved: float
    fin_share: float
    fin_modulus: float
    interface_resistance: float


TAPER_KNOT = packed_dtype(TaperKnot)
STRAIGHT = np.zeros((0, 0), TAPER_KNOT)


@stage
def set_section(block: Lane, count: int, tapers: np.ndarray) -> None:
    """Give each lane the section at its `trial_z`, and the flux applied to that wall."""
    for i in range(count):
        s = lane(block, i)
        z, row, first = s.trial_z, s.taper_row, 0
        while first + 3 < tapers.shape[1] and tapers[row, first + 2].z < z:
            first += 2
        _interpolate(s, z, tapers[row, first], tapers[row, first + 1], tapers[row, first + 2])
        s.mass_flux = s.inlet_mass_flux / s.area_ratio
        s.per_perimeter_ratio = 1 / s.perimeter_ratio
        applied = s.knot_flux + s.flux_slope * (s.trial_z - s.knot_z)
        s.applied_flux = applied * s.per_perimeter_ratio


def _interpolate(s: Lane, z: float, a: TaperKnot, b: TaperKnot, c: TaperKnot) -> None:
    of_b = (z - a.z) * (z - c.z) / ((b.z - a.z) * (b.z - c.z))
    of_c = (z - a.z) * (z - b.z) / ((c.z - a.z) * (c.z - b.z))

    def at(first: float, second: float, third: float) -> float:
        return first + of_b * (second - first) + of_c * (third - first)  # exact for a constant

    s.area_ratio = at(a.area_ratio, b.area_ratio, c.area_ratio)
    s.perimeter_ratio = at(a.perimeter_ratio, b.perimeter_ratio, c.perimeter_ratio)
    s.diameter = at(a.diameter, b.diameter, c.diameter)
    s.heated_diameter = at(a.heated_diameter, b.heated_diameter, c.heated_diameter)
    s.equivalent_diameter = at(a.equivalent_diameter, b.equivalent_diameter, c.equivalent_diameter)
    s.heated_fraction = at(a.heated_fraction, b.heated_fraction, c.heated_fraction)
    s.aspect_ratio = min(at(a.aspect_ratio, b.aspect_ratio, c.aspect_ratio), 1.0)
    s.rough_fanning = at(a.rough_fanning, b.rough_fanning, c.rough_fanning)
    s.poiseuille = at(a.poiseuille, b.poiseuille, c.poiseuille)
    s.laminar_nusselt = at(a.laminar_nusselt, b.laminar_nusselt, c.laminar_nusselt)
    s.flow_area_ratio = at(a.flow_area_ratio, b.flow_area_ratio, c.flow_area_ratio)
    s.condensation_multiplier = at(
        a.condensation_multiplier, b.condensation_multiplier, c.condensation_multiplier
    )
    s.conductance = at(a.conductance, b.conductance, c.conductance)
    s.secondary_share = at(a.secondary_share, b.secondary_share, c.secondary_share)
    s.cross_rate = at(a.cross_rate, b.cross_rate, c.cross_rate)
    s.wall_resistance = at(a.wall_resistance, b.wall_resistance, c.wall_resistance)
    s.joule_resistance_saved = at(
        a.joule_resistance_saved, b.joule_resistance_saved, c.joule_resistance_saved
    )
    s.fin_share = at(a.fin_share, b.fin_share, c.fin_share)
    s.fin_modulus = at(a.fin_modulus, b.fin_modulus, c.fin_modulus)
    s.interface_resistance = at(
        a.interface_resistance, b.interface_resistance, c.interface_resistance
    )


@stage
def refer_to_inlet(block: Lane, count: int) -> None:
    """Turn the solved wall's terms into those per unit of the inlet's heated perimeter.

    Also sets `wall_push`. The acceleration over a step is (G1 + G2)(G2 v2 - G1 v1) / 2, which is
    exact for a constant area and for a constant v. That is M2 - M1, with M = G² v, less this.
    """
    for i in range(count):
        s = lane(block, i)
        s.flux *= s.perimeter_ratio
        s.applied_flux *= s.perimeter_ratio
        s.htc *= s.perimeter_ratio
        s.transmittance *= s.perimeter_ratio
        s.conductance *= s.perimeter_ratio
        s.wall_resistance *= s.per_perimeter_ratio
        s.joule_resistance_saved *= s.per_perimeter_ratio
        s.fin_resistance *= s.per_perimeter_ratio
        s.interface_resistance *= s.per_perimeter_ratio

        core_flux = s.mass_flux * s.flow_area_ratio
        velocities = s.momentum_flux / core_flux + s.old_momentum_flux / s.old_core_flux
        s.wall_push = where(s.started > 0, 0.5 * (core_flux - s.old_core_flux) * velocities, 0.0)


@stage
def keep_section(block: Lane, count: int) -> None:
    """After an accepted step, add what the change of area does to the charge."""
    for i in range(count):
        s = lane(block, i)
        if s.accepted:
            core_flux = s.mass_flux * s.flow_area_ratio
            if not s.started:
                s.inlet_core_flux = core_flux
            extra = s.density * (s.inlet_core_flux / core_flux - 1)
            mean = s.event_fraction * s.old_extra_density + (1 - s.event_fraction) * extra
            s.charge_per_area += mean * s.step
            s.old_core_flux, s.old_extra_density = core_flux, extra
