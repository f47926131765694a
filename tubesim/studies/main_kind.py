"""The kind of model that matters most to a run."""

import numpy as np

from tubesim.results import Result


def main_kind(result: Result) -> str:
    """The kind of model that matters most: that of the heat transfer, or without heat, friction."""
    profile = result.profile
    if not len(profile["z"]):
        return "friction"
    flux, saturated = profile["heat_flux"], (profile["quality"] > 0) & (profile["quality"] < 1)
    heat = flux * np.gradient(profile["z"]) if len(flux) > 1 else flux
    boiled = np.nansum(heat[(flux > 0) & (saturated | (profile["zone"] == "subcooled_boiling"))])
    condensed = -np.nansum(heat[(flux < 0) & (profile["zone"] == "condensing")])
    if np.abs(heat[profile["zone"] == "supercritical"]).sum() > max(boiled, condensed):
        return "supercritical"
    if boiled or condensed:
        return "boiling" if boiled >= condensed else "condensation"
    return "friction" if saturated.any() else "single_phase"
