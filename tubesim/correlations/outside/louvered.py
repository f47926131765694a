"""Dry air over folded, louvered fins between flat tubes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tubesim.correlations.kinds import louvered_friction, louvered_htc
from tubesim.correlations.outside.flow import FinnedFlow


@dataclass(frozen=True)
class LouveredFlow(FinnedFlow):
    """The sizes are those of a case's `fins`. The tubes have round noses."""

    height: Any
    depth: Any
    louver_pitch: Any
    louver_length: Any
    louver_angle: Any
    tube_depth: Any
    tube_thickness: Any
    strips_per_tube: Any

    @property
    def reynolds(self) -> Any:
        return self.mass_flux * self.louver_pitch / self.mu

    @property
    def pitch_ratio(self) -> Any:
        return self.pitch / self.louver_pitch

    @property
    def thickness_ratio(self) -> Any:
        return self.thickness / self.pitch

    @property
    def tube_pitch(self) -> Any:
        return self.height + self.tube_thickness

    @cached_property
    def leg(self) -> Any:
        """The length of a fin from one tube to the next."""
        return np.hypot(self.height, self.pitch)

    @cached_property
    def fin_length(self) -> Any:
        return self.leg / 2 - self.thickness

    @property
    def fin_area(self) -> Any:
        return 2 * self.strips_per_tube / self.pitch * self.leg * self.depth

    @cached_property
    def area(self) -> Any:
        tube = 2 * (self.tube_depth - self.tube_thickness) + math.pi * self.tube_thickness
        covered = 2 * self.strips_per_tube * self.thickness_ratio * self.tube_depth
        return self.fin_area + tube - covered

    @property
    def face_area(self) -> Any:
        return self.strips_per_tube * self.height + self.tube_thickness

    @cached_property
    def flow_area(self) -> Any:
        return self.strips_per_tube * (self.height - self.leg * self.thickness_ratio)

    @property
    def friction_length(self) -> Any:
        return self.area / self.flow_area

    @property
    def hydraulic_diameter(self) -> Any:
        return 4 * self.depth / self.friction_length


@louvered_htc(
    source="Chang and Wang (1997), Int. J. Heat Mass Transfer 40, 533",
    outside_valid={"reynolds": (100, 3000)},
    fluids="dry air",
    grade="A",
)
def chang_wang_1997(p: LouveredFlow) -> Any:
    """The Colburn factor of louvered fins, with the Reynolds number on the louver pitch."""
    lp = p.louver_pitch
    j = (
        p.reynolds**-0.49
        * (p.louver_angle / 90) ** 0.27
        * (p.pitch / lp) ** -0.14
        * (p.height / lp) ** -0.29
        * (p.tube_depth / lp) ** -0.23
        * (p.louver_length / lp) ** 0.68
        * (p.tube_pitch / lp) ** -0.28
        * (p.thickness / lp) ** -0.05
    )
    return p.htc_from_colburn(j)


@louvered_friction(
    source="Chang, Hsu, Lin and Wang (2000), Int. J. Heat Mass Transfer 43, 2237; and 49, 4250",
    outside_valid={"reynolds": (-math.inf, 5000), "thickness_ratio": (0.01, math.inf)},
    fluids="dry air",
    grade="A",
    misprints="1.453 for the exponent 1.435; the fin's height for its thickness; a lost 1.4.",
)
def chang_2000(p: LouveredFlow) -> Any:
    """Two laws for louvered fins, joined from Re = 130 to 230 by the amendment of 2006."""
    low = _chang_low(p, np.minimum(p.reynolds, 130.0))
    high = _chang_high(p, np.maximum(p.reynolds, 230.0))
    weight = np.clip(3.6 - 0.02 * p.reynolds, -1, 1)
    joined = np.sqrt(((1 + weight) * low**2 + (1 - weight) * high**2) / 2)
    return np.where(weight > -1, joined, high)


def _chang_low(p: LouveredFlow, reynolds: Any) -> Any:
    return (
        14.39
        * reynolds ** (-0.805 * p.pitch / p.height)
        * np.log(1 + p.pitch_ratio) ** 3.04
        * np.log(0.9 + p.thickness_ratio**0.48) ** -1.435
        * (p.hydraulic_diameter / p.louver_pitch * np.log(0.5 * reynolds)) ** -3.01
        * (p.pitch * p.depth / p.louver_length**2) ** -0.308
        * np.exp(-0.1167 * p.tube_pitch / p.tube_thickness)
        * p.louver_angle**0.35
    )


def _chang_high(p: LouveredFlow, reynolds: Any) -> Any:
    return (
        4.97
        * reynolds ** (0.6049 - 1.064 / p.louver_angle**0.2)
        * np.log(0.9 + p.thickness_ratio**0.5) ** -0.527
        * (p.hydraulic_diameter / p.louver_pitch * np.log(0.3 * reynolds)) ** -2.966
        * (p.pitch / p.louver_length) ** (-0.7931 * p.tube_pitch / p.height)
        * (p.tube_pitch / p.tube_thickness) ** -0.0446
        * np.log(1.2 + p.pitch_ratio**-1.4) ** -3.553
        * p.louver_angle**-0.477
    )


@louvered_friction(
    source="Kim and Bullard (2002), Int. J. Refrig. 25, 390",
    outside_valid={"reynolds": (100, 600), "pitch_ratio": (-math.inf, 1)},
    fluids="dry air",
)
def kim_bullard_2002(p: LouveredFlow) -> Any:
    """One power law, for fins that stand closer together than their louvers."""
    lp = p.louver_pitch
    return (
        p.reynolds**-0.781
        * (p.louver_angle / 90) ** 0.444
        * (p.pitch / lp) ** -1.682
        * (p.height / lp) ** -1.22
        * (p.depth / lp) ** 0.818
        * (p.louver_length / lp) ** 1.97
    )
