"""What a result tells without its case: the kinds of model that mattered, and the worst group."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.results import Result

_WHEN_HEATED = ("boiling", "boiling_onset", "subcooled_boiling", "dryout", "post_dryout", "chf")
_BOILING = ("subcooled_boiling", "saturated_boiling", "post_dryout")
_TWO_PHASE = ("saturated_boiling", "post_dryout", "condensing")
_ZONES = {
    "boiling": _BOILING,
    "condensation": ("condensing",),
    "single_phase": ("liquid", "subcooled_boiling", "vapour"),
    "boiling_onset": ("liquid", "subcooled_boiling"),
    "subcooled_boiling": ("liquid", "subcooled_boiling"),
    "post_dryout": ("post_dryout",),
    "chf": ("liquid", *_BOILING),
}


def idle_kinds(heated: bool, cooled: bool) -> set[str]:
    """The kinds of model that have no part where heat only enters, only leaves, or does neither."""
    return {*(() if heated else _WHEN_HEATED), *(() if cooled else ("condensation",))}


def was_used(kind: str, result: Result) -> bool:
    """Whether the profile has a zone in which this kind of model is called on."""
    return bool(np.isin(result.profile["zone"], _ZONES.get(kind, _TWO_PHASE)).any())


def main_kind(result: Result) -> str:
    """The kind of model that matters most: that of the heat transfer, or without heat, friction."""
    profile = result.profile
    if not len(profile["z"]):
        return "friction"
    flux, saturated = profile["heat_flux"], (profile["quality"] > 0) & (profile["quality"] < 1)
    heat = flux * np.gradient(profile["z"]) if len(flux) > 1 else flux
    boiled = np.nansum(heat[(flux > 0) & (saturated | (profile["zone"] == "subcooled_boiling"))])
    condensed = -np.nansum(heat[(flux < 0) & (profile["zone"] == "condensing")])
    if boiled or condensed:
        return "boiling" if boiled >= condensed else "condensation"
    return "friction" if saturated.any() else "single_phase"


def safety(group: Mapping[str, Any]) -> tuple[bool, float, float]:
    """Sorts parallel groups, the worst first: one that ends early, or is nearest to dryout."""
    margin, hottest = group.get("dryout_margin"), group.get("max_wall_temperature") or 0
    return group.get("pressure_drop") is not None, math.inf if margin is None else margin, -hottest


def shown_group(result: Result) -> int | None:
    """Which of the parallel groups the profile belongs to."""
    groups = result.groups
    return min(range(len(groups)), key=lambda index: safety(groups[index]), default=None)
