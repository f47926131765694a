"""The page shows parameters, `like` and scenarios, and its edits neither lose nor break them."""

import random
import tomllib
from collections import Counter

from tests.case.test_ties import TIED, tied
from tests.explore.client import Client
from tests.explore.test_walk import offered


def page(text=TIED) -> Client:
    client = Client()
    client.answer = client.post("edit", text=text)
    return client


def test_the_page_gives_back_the_case_that_it_was_given_and_shows_its_scenarios():
    client = page()
    assert client.case() == tied()
    assert client.texts["branch.tray.segment.gpu.heating.power"] == "$load"
    findings = client.results()["findings"]
    assert "top idle" in findings and "governs" in findings


def test_a_parameters_field_moves_every_key_that_it_stands_at():
    client = page().type("parameters.orifice", "1")
    assert client.answer["values"]["parameters.orifice"]["slider"]["unit"] == "mm"
    assert client.case() == tied().updated({"parameters.orifice": "1 mm"})
    client.type("branch.tray.segment.gpu.channel.length", "$orifice")
    assert client.case().branch[1].segment[2].channel.length == 1e-3


def test_likes_and_scenarios_follow_a_renamed_part():
    client = page()
    for key, name in [("tray.segment.gpu", "a"), ("tray.segment.cpu", "b"), ("tray", "c")]:
        client.type(f"branch.{key}.name", name)
    client.type("branch.top.name", "d")
    renamed = TIED
    for old, new in [("gpu", "a"), ("cpu", "b"), ("tray", "c"), ('"top"', '"d"'), (".top.", ".d.")]:
        renamed = renamed.replace(old, new)
    assert tomllib.loads(client.download()) == tomllib.loads(page(renamed).download())


def test_a_scenario_follows_a_channel_that_becomes_a_segment():
    client = Client(scenario=[{"name": "long", "set": {"channel.length": "0.4 m"}}])
    client.do("add", "segment", "tube")
    assert client.case().in_scenario("long").segment[0].channel.length == 0.4


def test_a_part_that_another_is_like_cannot_be_removed():
    client = page()
    assert "not done" in client.attempt("remove", client.address("branch.tray"))
    assert client.case() == tied()


def test_a_walk_of_edits_gives_no_server_error_and_keeps_a_case_that_loads():
    rng, counts = random.Random(1), Counter()
    for _ in range(4):
        client = page()
        for _ in range(15):
            edits = {kind: each for kind, each in offered(client.form, rng).items() if each}
            kind, before = rng.choice(list(edits)), client.answer
            counts[bool(client.attempt(*rng.choice(edits[kind])))] += 1
            if client.answer["faults"]:
                client.answer = before
            assert client.case().parameters
    assert counts[False] > 30


def test_a_new_name_typed_over_a_number_becomes_a_parameter_that_goes_once_it_is_unused():
    client = Client().type("channel.length", "$span").type("parameters.span", "250")
    assert client.case().channel.length == 0.25
    assert not client.form.groups[0].fields[0].removable
    client.type("channel.length", "300 mm").do("remove", "parameters.span")
    assert client.case() == Client().case()


def test_no_edit_but_typing_puts_a_number_in_a_parameters_place():
    client = Client().type("flow.mass_flux", "$flux").type("heating.heat_flux", "$heat")
    client.do("add", "segment", "tube").type("segment.tube.channel.diameter", "1.3 mm")
    for action, key in [
        ("earlier", "segment.tube"),
        ("add", "flow.mass_flow"),
        ("add", "segment.channel.heating.power"),
    ]:
        assert "Type a number there first" in client.attempt(action, client.address(key))
    assert client.texts["flow.mass_flux"] == "$flux"


def test_the_first_die_takes_over_a_parameter():
    client = Client("cold_plate").do("add", "heating.power").type("heating.power", "$load")
    assert client.do("add", "heating.dies", "die").texts["heating.dies.die.power"] == "$load"


def test_a_part_that_is_like_another_follows_it_except_in_its_own_keys():
    client = Client("co2_line").do("like", "segment.stave")
    twin = client.address("segment.stave 2")
    client.do("add", f"{twin}.heating.power")
    power = client.case().segment[1].heating.power
    client.type("segment.stave.heating.power", "50 W").type("segment.stave.channel.length", "1 m")
    stave = client.case().segment[2]
    assert (stave.channel.length, stave.heating.power) == (1, power)


def test_a_scenario_is_added_and_typed_a_setting_a_line():
    client = Client().do("add", "scenario", "scenario")
    client.type("scenario.scenario.set", "heating.heat_flux = 20 kW/m2\nflow.mass_flux = 400")
    own = client.case().in_scenario("scenario")
    assert (own.heating.heat_flux, own.flow.mass_flux) == (2e4, 400)
    assert client.texts["scenario.scenario.set"].splitlines()[0] == "heating.heat_flux = 20 kW/m2"
    assert client.type("scenario.scenario.set", "heating.flux = 1").faults["scenario.scenario.set"]
