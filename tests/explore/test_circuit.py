"""Pumps, reservoirs, volumes and manifolds are added, edited, copied and removed in the form."""

import pytest

import tubesim
from tests.explore.client import Client


def offered(client, key=""):
    (group,) = (each for each in client.form.walk() if each.key == key)
    return [option.label for listed in group.addable().values() for option in listed]


@pytest.mark.parametrize("kind", ["pump", "reservoir", "volume", "gas volume"])
def test_a_new_device_runs_with_the_same_flow_and_can_be_copied_and_removed(kind):
    client = Client()
    before = client.summary()
    after = client.do("add", "segment", kind).summary()
    assert after["mass_flow"] == pytest.approx(before["mass_flow"])
    assert after["heat_absorbed"] == pytest.approx(before["heat_absorbed"], rel=1e-3)
    client.do("copy", f"segment.{kind}").do("remove", f"segment.{kind}")
    devices = [each for each in client.case().segment if each.device_key]
    assert [(each.name, each.device_key) for each in devices] == [
        (f"{kind} 2", kind.replace(" ", "_"))
    ]


def test_a_new_pump_has_a_curve_around_the_flow():
    summary = Client().do("add", "segment", "pump").summary()
    assert summary["pump_pressure_rise"] == pytest.approx(0.15e5, rel=0.01)


def test_a_loop_with_a_given_flow_takes_one_pump_which_outlasts_its_last_key():
    client = Client("server_loop").do("add", "segment", "pump")
    assert "Pump, at the inlet" not in offered(client) + offered(Client("thermosyphon"))
    client.do("remove", "segment.pump.pump.efficiency")
    assert client.case().segment[0].device_key == "pump"


def test_a_block_gets_a_whole_manifold_and_a_tube_is_offered_none():
    client = Client("server")
    assert "Manifold" in offered(client, "segment.server")
    assert "Manifold" not in offered(client, "segment.server.branch.busy.segment.hose")
    client.do("add", "segment.server.manifold").type("segment.server.manifold.pitch", "44")
    assert tubesim.simulate(client.case()).part("server").groups[1]["tap_position"] == 0.044
    client.do("remove", "segment.server.manifold")
    assert client.case() == tubesim.load_example("server")


def test_the_rack_leads_with_its_parameters_and_its_hardware_has_sliders():
    client = Client("rack")
    fields = client.form.groups[0].fields
    assert [field.label for field in fields] == ["$orifice", "$gpu_power", "$cpu_power"]
    assert all(client.answer["values"][field.address]["slider"] for field in fields)
    changes = {
        "parameters.orifice": "2 mm",
        "segment.pump.pump.efficiency": "0.5",
        "segment.rack.manifold.supply_diameter": "32 mm",
        "segment.tank.reservoir.volume": "25 L",
    }
    for key, text in changes.items():
        assert client.answer["values"][client.address(key)]["slider"]
        client.type(key, text)
    assert client.case() == tubesim.load_example("rack").updated(changes)
    assert "Reservoir" not in offered(client)
