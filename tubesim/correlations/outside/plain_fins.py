"""Dry air over plain fins on staggered rows of round tubes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tubesim.correlations.kinds import plain_fin_friction, plain_fin_htc
from tubesim.correlations.outside.flow import FinnedFlow

_FACTS: dict[str, Any] = {
    "id": "wang_chi_chang_2000",
    "source": "Wang, Chi and Chang (2000), Int. J. Heat Mass Transfer 43, 2693",
    "outside_valid": {
        "reynolds": (300, 20_000),
        "rows": (1, 6),
        "collar_diameter": (6.9e-3, 13.6e-3),
        "transverse_pitch": (20.4e-3, 31.8e-3),
        "longitudinal_pitch": (12.7e-3, 32e-3),
        "pitch": (1e-3, 8.7e-3),
    },
    "fluids": "dry air",
    "grade": "A",
}


@dataclass(frozen=True)
class PlainFinFlow(FinnedFlow):
    """The sizes are those of a case's `fins`. A tube has its row's share of the face."""

    outer_diameter: Any
    transverse_pitch: Any
    longitudinal_pitch: Any
    rows: Any

    @property
    def collar_diameter(self) -> Any:
        return self.outer_diameter + 2 * self.thickness

    @property
    def reynolds(self) -> Any:
        return self.mass_flux * self.collar_diameter / self.mu

    @cached_property
    def diagonal_pitch(self) -> Any:
        return np.hypot(self.transverse_pitch / 2, self.longitudinal_pitch)

    @cached_property
    def fin_length(self) -> Any:
        """By Schmidt's (1949) circular fin, in place of the hexagon or of one row's rectangle."""
        collar, across = self.collar_diameter, self.transverse_pitch
        short = np.minimum(across, self.longitudinal_pitch)
        long = np.maximum(across, self.longitudinal_pitch)
        ratio = np.where(
            self.rows > 1,
            1.27 * across / collar * np.sqrt(self.diagonal_pitch / across - 0.3),
            1.28 * short / collar * np.sqrt(long / short - 0.2),
        )
        return collar / 2 * (ratio - 1) * (1 + 0.35 * np.log(ratio))

    @property
    def fin_area(self) -> Any:
        hole = math.pi / 4 * self.collar_diameter**2
        return 2 * (self.transverse_pitch * self.longitudinal_pitch - hole) / self.pitch

    @cached_property
    def area(self) -> Any:
        return self.fin_area + math.pi * self.collar_diameter * (1 - self.thickness / self.pitch)

    @property
    def face_area(self) -> Any:
        return self.transverse_pitch / self.rows

    @cached_property
    def flow_area(self) -> Any:
        across = self.transverse_pitch - self.collar_diameter
        diagonal = 2 * (self.diagonal_pitch - self.collar_diameter)
        gap = np.where(self.rows > 1, np.minimum(across, diagonal), across)
        return gap * (1 - self.thickness / self.pitch) / self.rows

    @property
    def friction_length(self) -> Any:
        return self.area / self.flow_area

    @property
    def hydraulic_diameter(self) -> Any:
        return 4 * self.rows * self.longitudinal_pitch / self.friction_length


@plain_fin_htc(**_FACTS, misprints="The transverse pitch for the longitudinal one in P4.")
def wang_chi_chang_2000_htc(p: PlainFinFlow) -> Any:
    """The Colburn factor of plain fins, with the Reynolds number on the collar diameter."""
    reynolds, rows, log_re = p.reynolds, p.rows, np.log(p.reynolds)
    over_collar, over_hydraulic = p.pitch / p.collar_diameter, p.pitch / p.hydraulic_diameter
    over_transverse = p.pitch / p.transverse_pitch
    one_row = (
        0.108
        * reynolds**-0.29
        * (p.transverse_pitch / p.longitudinal_pitch) ** (1.9 - 0.23 * log_re)
        * over_collar**-1.084
        * over_hydraulic**-0.786
        * over_transverse ** (-0.236 + 0.126 * log_re)
    )
    p3 = -0.361 - 0.042 * rows / log_re + 0.158 * np.log(rows * over_collar**0.41)
    p4 = -1.224 - 0.076 * (p.longitudinal_pitch / p.hydraulic_diameter) ** 1.42 / log_re
    p5 = -0.083 + 0.058 * rows / log_re
    p6 = -5.735 + 1.21 * np.log(reynolds / rows)
    several = 0.086 * reynolds**p3 * rows**p4 * over_collar**p5 * over_hydraulic**p6
    return p.htc_from_colburn(np.where(rows > 1, several * over_transverse**-0.93, one_row))


@plain_fin_friction(**_FACTS)
def wang_chi_chang_2000_friction(p: PlainFinFlow) -> Any:
    """The friction factor of plain fins, with the Reynolds number on the collar diameter."""
    log_re, over_collar = np.log(p.reynolds), p.pitch / p.collar_diameter
    pitches = p.transverse_pitch / p.longitudinal_pitch
    f1 = -0.764 + 0.739 * pitches + 0.177 * over_collar - 0.00758 / p.rows
    f2, f3 = -15.689 + 64.021 / log_re, 1.696 - 15.695 / log_re
    return 0.0267 * p.reynolds**f1 * pitches**f2 * over_collar**f3
