"""Law 5: no wet wall carries more than its critical heat flux."""

import warnings

import numpy as np
import pytest

import tubesim
from tests.laws import hardware
from tests.laws.judging import SAMPLES, assert_holds
from tubesim.case import sections
from tubesim.case.hardware import geometry


def wet_wall_over_chf(case, result):
    """The most by which a boiling wall's flux exceeds the CHF that `evaluate` gives for its place.

    An imposed flux is set against the evenly heated tube with the same inlet, enthalpy and flux. A
    wall of given temperature is set against a short tube that is fed with the local state.
    """
    frame = result.to_frame()
    frame["lowest"] = frame["enthalpy"].cummin()
    wet = frame[frame["zone"].isin(["subcooled_boiling", "saturated_boiling"])]
    wet = wet[(wet["heat_flux"] > 1) & (wet["quality"] < 0.98)]
    if wet.empty:
        return 0.0
    channel, mass_flux = sections(case)[0].channel, result.summary["mass_flux"]
    diameter = geometry.cross_section(channel, False).heated_diameter
    slenderness, inlet = (
        mass_flux * (wet["enthalpy"] - wet["lowest"]) / (4 * wet["heat_flux"]),
        wet["lowest"],
    )
    slenderness = slenderness.clip(lower=3)
    if case.heating and case.heating.wall_temperature:
        slenderness, inlet = min(10, channel.length / diameter) + 0 * slenderness, wet["enthalpy"]
    sizes = {"diameter": channel.diameter}
    if case.heat_sink:
        sizes = {"width": channel.width, "height": channel.height, "heated_sides": 3}
    with warnings.catch_warnings(action="ignore"):
        chf = tubesim.evaluate(
            "chf",
            fluid=case.fluid,
            pressure=wet["pressure"].to_numpy(),
            inlet_enthalpy=inlet.to_numpy(),
            length=[f"{z * diameter} m" for z in slenderness],
            mass_flux=mass_flux,
            **sizes,
        )
    return float(np.max(wet["heat_flux"] / chf)) - 1


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("kind", hardware.KINDS)
def test_no_wet_wall_carries_more_than_its_chf(kind, count):
    def law(make, dice):
        result = tubesim.simulate(case := make(dice))
        excess = wet_wall_over_chf(case, result)
        return result.status, None if excess < 1e-3 else excess

    assert_holds(law, hardware.KINDS[kind], count, seed=5)
