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
