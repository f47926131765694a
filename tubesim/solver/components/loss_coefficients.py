"""Loss coefficients of turbulent flow, after Collier and Thome (1994). Areas are in m²."""

from typing import Any

import numpy as np

KV_PER_CV = 0.865  # a US gallon a minute at 1 psi, in m³/h at 1 bar


def smooth_darcy(reynolds: Any) -> Any:
    """The Darcy friction factor of a smooth tube."""
    return np.maximum(0.3164 * reynolds**-0.25, 0.184 * reynolds**-0.2)


def contraction_coefficient(area_ratio: Any) -> Any:
    """The area of the vena contracta over the smaller area (Geiger 1964)."""
    return 1 - (1 - area_ratio) / (2.08 * (1 - area_ratio) + 0.5371)


def area_change(upstream: Any, downstream: Any) -> Any:
    """K / area² of a sudden change, in static pressure. It is negative for an expansion."""
    small = np.minimum(upstream, downstream)
    ratio = small / np.maximum(upstream, downstream)
    contraction = (1 / contraction_coefficient(ratio) - 1) ** 2 + 1 - ratio**2
    return np.where(downstream < upstream, contraction, -2 * ratio * (1 - ratio)) / small**2


def diffuser(inlet: Any, outlet: Any, length: Any) -> Any:
    """K / area² of the loss by separation in a channel that widens, beyond its friction.

    It is a share of a sudden expansion's, by Idelchik's 3.2 tan^1.25 of the half-angle of a cone
    with these areas. That share fades in from 3° to 4°, below which the flow keeps to the wall.
    """
    slope = np.maximum(np.sqrt(outlet / np.pi) - np.sqrt(inlet / np.pi), 0.0) / length
    onset = np.clip(np.degrees(np.arctan(slope)) - 3.0, 0.0, 1.0)
    return onset * np.minimum(3.2 * slope**1.25, 1.0) * (1 / inlet - 1 / outlet) ** 2


def valve(kv: Any) -> Any:
    """K / area² of a valve that passes `kv` m³/h of water, at 1000 kg/m³, for a loss of 1 bar."""
    return 2 * 1e5 / (1000 * (kv / 3600) ** 2)


def thin_plate_recovery(hole: Any, pipe: Any) -> Any:
    """F_L of a thin orifice, whose throat is its vena contracta."""
    return 1 - contraction_coefficient(hole / pipe) * hole / pipe


def orifice(hole: Any, pipe: Any, thick: bool) -> Any:
    """K / area² of an orifice's permanent loss. In a thick plate the jet reattaches in the hole."""
    ratio = hole / pipe
    jet = 1 / contraction_coefficient(ratio)
    return ((jet - 1) ** 2 + (1 - ratio) ** 2 if thick else (jet - ratio) ** 2) / hole**2


def entry(area: Any) -> Any:
    """K / area² from rest into a passage with a sharp edge, in static pressure."""
    return 1.5 / area**2


def turn(upstream: Any, downstream: Any) -> Any:
    """K / area² of a mitred right angle, in static pressure.

    It loses 1.2 velocity heads of its narrower side.
    """
    return 1 / downstream**2 - 1 / upstream**2 + 1.2 / np.minimum(upstream, downstream) ** 2
