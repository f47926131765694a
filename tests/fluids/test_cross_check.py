"""CoolProp's transport properties against thermo's fits, and both against handbooks."""

import json

import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from tubesim import saturation, simulate
from tubesim.fluids import lookup
from tubesim.fluids.cross_check import FIT_IS_BETTER
from tubesim.fluids.load import load_fluid
from tubesim.fluids.table import LIQUID, PropertyTable

HANDBOOKS = {
    ("R22", "mu_l"): ("ViscosityLiquid", "VDI_TABULAR", 0.8),
    ("R22", "mu_v"): ("ViscosityGas", "VDI_TABULAR", 0.7),
    ("R22", "k_v"): ("ThermalConductivityGas", "VDI_TABULAR", 0.7),
    ("R143a", "mu_l"): ("ViscosityLiquid", "VDI_PPDS", 0.7),
    ("R152A", "mu_v"): ("ViscosityGas", "DIPPR_PERRY_8E", 0.6),
    ("n-Pentane", "mu_l"): ("ViscosityLiquid", "DIPPR_PERRY_8E", 0.7),
    ("Isopentane", "mu_l"): ("ViscosityLiquid", "DIPPR_PERRY_8E", 0.6),
    ("Cyclopentane", "mu_l"): ("ViscosityLiquid", "DIPPR_PERRY_8E", 0.6),
}


def test_r22_has_the_viscosity_of_the_vdi_heat_atlas():
    state = saturation("R22", temperature="25 C")
    assert state.mu_l == pytest.approx(164e-6, rel=0.02)
    assert state.sources["mu_l"].startswith("thermo")
    assert not state.warnings


def test_subcooled_r22_has_nearly_the_saturated_viscosity_at_its_temperature():
    table = PropertyTable(*(part.view(np.recarray) for part in load_fluid("R22").table))
    place = lookup.place_of(table.constants[0], 20e5)
    edge = lookup.saturated(table, place)
    depth = lookup.depth_at(table, place, 298.15 - edge.t_bubble)
    squeezed = PropsSI("V", "T", 298.15, "P", 20e5, "R22") / PropsSI(
        "V", "T", 298.15, "Q", 0, "R22"
    )
    viscosity = edge.mu_l * lookup.bulk(table, place, LIQUID, depth).mu
    assert viscosity == pytest.approx(164.3e-6 * squeezed, rel=0.005)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for name, keys in FIT_IS_BETTER.items() for key in keys]
)
def test_a_handbook_sides_with_the_fit_wherever_it_replaces_coolprop(name, key):
    kind, method, reduced = HANDBOOKS[name, key]
    t = reduced * PropsSI("Tcrit", name)
    handbook = getattr(thermo, kind)(CASRN=get_fluid_param_string(name, "CAS")).calculate(t, method)
    coolprop = PropsSI("V" if key[0] == "m" else "L", "T", t, "Q", int(key[-1] == "v"), name)
    assert getattr(saturation(name, temperature=t), key) == pytest.approx(handbook, rel=0.05)
    assert coolprop != pytest.approx(handbook, rel=0.05)


def test_a_large_disagreement_that_nothing_settles_is_a_warning():
    state = saturation("R124", temperature="25 C")
    assert state.mu_v == pytest.approx(PropsSI("V", "T", 298.15, "Q", 1, "R124"), rel=1e-3)
    assert "vapour viscosity is up to 11 % higher" in dict(state.warnings)["disputed_properties"]
    flow = {"mass_flux": 300, "inlet_pressure": 4e5, "inlet_quality": 0.1}
    run = simulate({"fluid": "R124", "channel": {"diameter": 2e-3, "length": 0.1}, "flow": flow})
    assert "disputed_properties" in [warning.code for warning in run.warnings]


@pytest.mark.parametrize("name", ["R134a", "CO2", "water", "R1233zd(E)", "R1234yf"])
def test_the_common_fluids_are_compared_and_not_disputed(name):
    fluid = load_fluid(name)
    assert {"mu_l", "k_l", "mu_v", "k_v"} <= {one.name for one in fluid.comparisons}
    assert not fluid.warnings


def test_the_command_shows_a_disagreement(cli):
    assert "29 % above CoolProp" in cli("fluids", "R22", "--temperature", "25C").out
    shown = json.loads(cli("fluids", "R22", "--temperature", "25C", "--json").out)["comparisons"]
    expected = 164.3e-6 / PropsSI("V", "T", 298.15, "Q", 0, "R22") - 1
    assert (shown[0]["property"], shown[0]["excess"]) == ("mu_l", pytest.approx(expected, abs=2e-3))
