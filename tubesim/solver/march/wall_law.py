"""The wall law, which serves every boundary: q = q_applied + U (T_outside - T_outer surface).

An imposed flux has U = 0, and a fixed wall an enormous U.
"""

from tubesim.numerics.elementary import exp, sqrt, where
from tubesim.solver.march.lane import Lane


def outside_temperature(s: Lane, secondary: float) -> float:
    """The one temperature that stands for the secondary stream and the ambient together."""
    return s.secondary_share * secondary + (1 - s.secondary_share) * s.ambient_temperature


def driving_flux(s: Lane) -> float:
    """The flux if the wall were at the fluid's temperature. Its sign is that of the real one."""
    return _generated(s, s.applied_flux) + s.conductance * s.driving_difference


def flux_and_transmittance(s: Lane, htc: float) -> tuple[float, float]:
    """The flux into the fluid at this h, and its derivative with the outside temperature."""
    reaching = reaching_fraction(s, htc)
    transmittance = s.conductance * reaching
    # In cross flow the stream warms or cools on its way across the channel.
    transmittance *= mean_decay(s.secondary_share * transmittance * s.cross_rate)
    applied = _generated(s, s.applied_flux) * reaching
    return applied + transmittance * s.driving_difference, transmittance


def reaching_fraction(s: Lane, htc: float) -> float:
    """The share of the applied flux that reaches the fluid rather than leaking to the outside."""
    resistance = 1 / htc + s.through_wall * (s.wall_resistance + fin_resistance(s, htc))
    return 1 / (1 + s.conductance * resistance)


def _generated(s: Lane, applied: float) -> float:
    """The flux at the outer surface that is equivalent to one generated in the wall."""
    return applied * (1 + s.conductance * s.joule_resistance_saved)


def fin_resistance(s: Lane, htc: float) -> float:
    """The resistance in K·m²/W from the channel's floor to the mean of its heated walls."""
    modulus = sqrt(s.fin_modulus * htc) + 1e-6
    decay = exp(-2 * modulus)
    efficiency = (1 - decay) / ((1 + decay) * modulus)
    lost = s.fin_share * (1 - efficiency)
    return lost / ((1 - lost) * htc)


def outer_temperature(s: Lane, wall_temperature: float) -> float:
    """The temperature of the outer surface, or of a heat sink's base, from the inner wall's."""
    rise = (
        s.flux * (s.wall_resistance + s.fin_resistance) - s.applied_flux * s.joule_resistance_saved
    )
    return wall_temperature + rise


def is_above_absolute_zero(s: Lane) -> bool:
    """Whether the outermost surface is, which is the coldest where the fluid is cooled."""
    outer = outer_temperature(s, s.fluid_temperature) + s.flux * s.interface_resistance
    return outer * s.htc + s.flux > 0


def mean_decay(ntu: float) -> float:
    """The mean of exp(-ntu t) over 0 < t < 1."""
    return where(abs(ntu) < 1e-3, 1 - ntu * (1 / 2 - ntu * (1 / 6)), (1 - exp(-ntu)) / ntu)


def mean_flux(start: float, forcing: float, ntu: float) -> float:
    """The mean flux over a step on which it relaxes by `ntu` and is driven up by `forcing`.

    Exact for a constant transmittance, so temperatures never cross, however long the step.
    """
    decay = mean_decay(ntu)
    ramp = where(abs(ntu) < 1e-2, 1 / 2 - ntu * (1 / 6 - ntu * (1 / 24)), (1 - decay) / ntu)
    return start * decay + forcing * ramp


def secondary_flux(s: Lane, flux: float) -> float:
    """The flux that the secondary stream gives up, to the fluid and to the ambient."""
    leak = (1 - s.secondary_share) * s.conductance * (s.end_secondary - s.ambient_temperature)
    return s.secondary_share * (flux + leak)
