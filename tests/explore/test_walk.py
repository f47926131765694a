"""A seeded walk of the edits that the form offers, over all examples."""

import random
from collections import Counter
from html import unescape

import pytest

import tubesim
from tests.explore.client import Client
from tubesim.example_cases import example_cases
from tubesim.views.run.verdict import verdict

WRONG = ["", "abc", "-3", "0", "1200 psi", "1e9", "R134b", "[", "1, 2", "<b>", "3 kg"]
NAMES = ["tube", "hose", "gpu", "a", "b", "segment 2", "x.y", "7", "die", "µ <i>", "#id"]
WEIGHTS = {"type": 5, "wrong": 2, "rename": 2, "part": 5, "entry": 3, "key": 3, "swap": 2, "×": 1}


def offered(form, rng):
    """The edits of each kind, as an action, an address and a text."""
    fields, groups = form.every_field(), list(form.walk())
    menu = [option for listed in rng.choice(groups).addable().values() for option in listed]
    parts = [group for group in groups if group.is_part or group.key in ("", "heating")]
    entries = [option for listed in rng.choice(parts).addable().values() for option in listed]
    field = rng.choice(fields)
    texts = [option.value for option in field.options if field.key.split(".")[-1] != "fluid"]
    if slider := field.slider:
        near = slider.value + rng.randint(-12, 12) * slider.step
        texts = [f"{slider.sign} {near:.8g} {slider.unit}", f"{near:.8g}"]
    removable = [f for f in fields if f.removable] + [g for g in groups if "remove" in g.actions]
    return {
        "type": [("type", field.address, text) for text in texts],
        "wrong": [("type", field.address, text) for text in WRONG],
        "rename": [("type", f"{g.address}.name", rng.choice(NAMES)) for g in groups if g.is_part],
        "part": [(action, g.address, "") for g in groups if g.is_part for action in g.actions],
        "entry": [("add", option.value, option.entry) for option in entries if option.entry],
        "key": [("add", option.value, "") for option in menu if not option.entry],
        "swap": [("add", option.value, "") for each in fields for option in each.rivals()],
        "×": [("remove", each.address, "") for each in removable],
    }


def load_error(client):
    try:
        client.case()
    except tubesim.InputError as error:
        return error
    return None


def step(client, rng, counts):
    """One edit, and what must hold after it. One that stops the run is usually taken back."""
    edits = {kind: each for kind, each in offered(client.form, rng).items() if each}
    (kind,) = rng.choices(list(edits), [WEIGHTS[kind] for kind in edits])
    edit, before, was_valid = rng.choice(edits[kind]), client.answer, not load_error(client)
    counts["edit"] = (kind, *edit)
    if refusal := client.attempt(*edit):
        counts[f"refused: {kind}"] += 1
        assert not (was_valid and kind == "entry"), refusal
        return
    if was_valid and kind not in ("type", "wrong"):
        assert not load_error(client), load_error(client)
    results = client.results()
    if not results["faults"]:
        counts["run"] += 1
        result = tubesim.simulate(client.case())
        assert verdict(result) in unescape(results["findings"])
        if result.status == "ok":
            return
    assert all(fault["reason"] for fault in results["faults"])
    assert kind not in ("part", "entry", "rename") or not any(
        fault["address"].startswith("limits.") for fault in results["faults"]
    )
    if rng.random() < 0.85:
        client.answer = before


def walk(names, edits_each):
    failures, counts = [], Counter()
    for name in names:
        rng, client = random.Random(name), Client(name)
        for number in range(edits_each):
            try:
                step(client, rng, counts)
            except AssertionError as error:
                failures.append(f"{name}, edit {number}, {counts['edit']}: {error}")
    del counts["edit"]
    print(f"{len(names) * edits_each} edits, {len(failures)} failures, {dict(counts)}")
    assert not failures, "\n".join(failures)
    assert counts["run"] > len(names) * edits_each / 4


def test_a_short_walk_gives_no_server_error_and_no_invalid_structure():
    walk(["microtube", "test_rig", "staves"], 15)


@pytest.mark.survey
def test_a_walk_of_2000_edits_gives_no_server_error_and_no_invalid_structure():
    walk(list(example_cases()), -(-2000 // len(example_cases())))
