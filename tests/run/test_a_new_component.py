"""A device that exists only here, made by the recipe of CONTRIBUTING.md."""

from typing import Annotated

import numpy as np
import pytest
from pytest import approx

import tubesim
from tubesim.case.keys.kinds import Number, Real
from tubesim.case.schema.network import Segment
from tubesim.run.candidate import fixed
from tubesim.run.failure import Failure
from tubesim.run.nodes.devices import DEVICES, device
from tubesim.run.solution import Node
from tubesim.solver.components.component import Component
from tubesim.views.run.summary import summary_text


class FixedRise(Component):
    per_lane = ("rise",)

    def __init__(self, table, rise):
        super().__init__(table, len(rise))
        self.rise = rise

    def outlet_of(self, inlet, lanes):
        return inlet._replace(pressure=inlet.pressure + self.rise[lanes])


class BoosterNode(Node):
    kind = "booster"

    def columns(self, solution, inner):
        return {"pump_pressure_rise": self.component.rise}

    def failures(self, solution):
        bound = "inlet_quality", solution.states(self.component.inlet)["quality"], "<=", 0.0
        yield Failure("vapour_at_pump", "Vapour at the booster", *bound, fixed("It runs dry."))


def booster(site):
    rise = np.full(site.runs, site.device.keys.boost)
    return BoosterNode(site.device.name, FixedRise(site.table, rise), site.device.place.key())


class SegmentWithBoost(Segment):
    device_keys = (*Segment.device_keys, "boost")
    boost: Annotated[Real, Number("A fixed rise in pressure.", "pressure_drop")] = None


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    """A real device has its key in `Segment` itself."""
    monkeypatch.setattr(Segment, "prepared", lambda entries: (SegmentWithBoost, entries))
    device("boost")(booster)
    yield
    del DEVICES["boost"]


def water_line(*segments, **flow):
    return {
        "fluid": "Water",
        "channel": {"diameter": 2e-3, "length": 1.0},
        "models": {"single_phase": "developed"},
        "flow": flow,
        "segment": list(segments),
    }


def poiseuille_resistance(temperature):
    """Of that tube, in Pa s/kg."""
    water = tubesim.saturation("Water", temperature=temperature)
    return 128 * water.mu_l / (np.pi * water.rho_l * 2e-3**4)


def test_it_shifts_the_flow_between_two_branches_and_is_summarised():
    boosted = {"name": "boosted", "segment": [{"name": "fan", "boost": 400.0}, {"name": "tube"}]}
    block = {"branch": [boosted, {"name": "plain"}]}
    result = tubesim.simulate(
        water_line(block, mass_flow=1e-3, inlet_pressure=2e5, inlet_temperature=300)
    )
    more = result.part("boosted").summary["mass_flow"] - result.part("plain").summary["mass_flow"]
    assert more == approx(400.0 / poiseuille_resistance(300), rel=2e-3)
    fan, whole = result.part("fan"), result.summary
    assert (fan.kind, fan.summary["pressure_drop"]) == ("booster", approx(-400.0))
    assert fan.summary["fitting_pressure_drop"] == whole["fitting_pressure_drop"] == 0
    losses = whole["friction_pressure_drop"] + whole["acceleration_pressure_drop"]
    assert losses - whole["pump_pressure_rise"] == approx(whole["pressure_drop"], rel=1e-5)
    assert "pumps" in summary_text(result)


def test_it_drives_a_loop_and_is_drawn(tmp_path):
    cooler = {"name": "cooler", "heating": {"wall_temperature": 300}}
    heater = {"name": "heater", "heating": {"power": 0.1}}
    loop = {"loop": True, "pressure_drop": 0, "outlet_pressure": 2e5}
    result = tubesim.simulate(water_line({"boost": 3000.0}, heater, cooler, **loop))
    assert result.summary["mass_flow"] == approx(1500.0 / poiseuille_resistance(300), rel=2e-3)
    drawn = (line for line in result.plot_pressure_enthalpy().axes[0].lines if line.get_label())
    boost = next(line for line in drawn if line.get_linewidth() > 2)
    assert np.diff(boost.get_ydata()) == approx([0.03])  # bar
    result.save(tmp_path)
    assert {"layout.png", "pressure_enthalpy.png"} <= {path.name for path in tmp_path.iterdir()}


def test_it_fails_the_run_in_its_own_name():
    line = water_line({"boost": 1e3}, {}, mass_flux=20, inlet_pressure=2e5, inlet_quality=0.1)
    result = tubesim.simulate(line)
    warning = next(w for w in result.warnings if w.code == "vapour_at_pump")
    assert (warning.part, warning.level, result.within_limits) == ("segment.1", "danger", False)
    assert result.limits[0][:4] == ("segment.1.inlet_quality", "<=", 0.0, approx(0.1))
