"""The pressure-enthalpy diagram."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim


def lines_of(result):
    axes = result.plot_pressure_enthalpy().axes[0]
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_each_part_is_named_and_drawn_between_its_own_states():
    result = tubesim.simulate(tubesim.load_example("server_loop").updated({"solver.cells": 20}))
    lines, gpu = lines_of(result), result.part("gpu").summary
    ends = [
        [gpu[f"{end}_enthalpy"] / 1e3, gpu[f"{end}_pressure"] / 1e5] for end in ("inlet", "outlet")
    ]
    assert np.allclose(lines["gpu"][[0, -1]], ends)
    assert np.ptp(lines["pump"][:, 1]) == pytest.approx(result.summary["pressure_drop"] / 1e5)
    keys = result.plot_pressure_enthalpy().axes[2].get_legend().texts
    assert {"3  busy/orifice", "4  gpu", "10  condenser"} <= {key.get_text() for key in keys}


def test_the_dome_is_the_fluids():
    liquid = next(iter(lines_of(tubesim.simulate(tubesim.load_example("microtube"))).values()))
    expected = PropsSI("H", "P", 8e5, "Q", 0, "R134a") / 1e3
    assert np.interp(8, liquid[:, 1], liquid[:, 0]) == pytest.approx(expected, rel=1e-3)


def test_a_liquid_that_never_boils_has_none(tmp_path):
    flow = {"mass_flux": 500, "inlet_pressure": "2 bar", "inlet_temperature": "20 C"}
    result = tubesim.simulate(
        tubesim.load_example("microtube").updated({"fluid": "PG25", "flow": flow})
    )
    result.save(tmp_path)
    assert not (tmp_path / "pressure_enthalpy.png").exists()
    with pytest.raises(tubesim.InputError, match="never boils"):
        result.plot_pressure_enthalpy()
