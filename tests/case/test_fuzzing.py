"""Whatever comes in, out comes a usable case or an InputError."""

import contextlib
import datetime
import json
import math
import random
import tomllib

import numpy as np
import pytest

from tubesim import InputError, load_case
from tubesim.case import layout_of, parse_setting, sections
from tubesim.case.case import Case
from tubesim.case.hardware.geometry import cross_section, wall_resistances
from tubesim.case.paths.spelling import dotted_keys

ODD_VALUES = [
    *(None, True, 0, -1, 1, 3, 0.5, 1e-4, 300, 1e-320, 1e14, 1e308, 10**5000, math.nan, 1j),
    *("", "x", "1", "2 mm", "1e999 m", "5 C", "1,100 mm", "\0", "\ud800", "{}", "a.json", "a.csv"),
    *("microfin", "microgap", "step", "pressure", "none", b"x", datetime.date(2020, 1, 1)),
    *([], [[]], [None], [0, 0.01], [[1], 2], [{}], [{"name": 1}], [{"loss_coefficient": 1}]),
    *({}, {1: 2}, {"": {}}, {"a": None}, {"z": 0}, {"\ud800": 1}, {None: 1}, {1, 2}),
    *(np.ones(2), np.ones((2, 2)), np.array(1.0), np.array("x"), np.float32(2), range(10**30)),
]
KEYS = [key.replace("NAME", "P" if "sensors" in key else "1") for key in dotted_keys(Case)]


def assert_usable(case):
    for section in sections(case):
        numbers = [*cross_section(section.channel, False), *wall_resistances(section)]
        assert np.isfinite(numbers).all()
    assert load_case(tomllib.loads(case.to_toml())) == case
    assert layout_of(load_case(json.loads(json.dumps(case.to_dict())))) == layout_of(case)


def slots(node):
    for name in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, name
        if isinstance(node[name], dict | list):
            yield from slots(node[name])


def spoilt_mapping(case, dice, folder):
    mapping = case.to_dict()
    for node, name in dice.sample(list(slots(mapping)), dice.randint(1, 2)):
        node[name] = dice.choice(ODD_VALUES)
    return load_case(mapping)


def spoilt_keys(case, dice, folder):
    prefix = dice.choice(["", "", "", "segment.3.", "branch.2.", "branch.2.segment.1."])
    keys = [prefix + key for key in dice.sample(KEYS, dice.randint(1, 2))]
    return case.updated({key: dice.choice(ODD_VALUES) for key in keys})


def spoilt_bytes(case, dice, folder):
    content = bytearray(case.to_toml().encode())
    place = dice.randrange(len(content))
    content[place : place + dice.randint(0, 3)] = dice.choices(b"[]{}\"'.,=#\n\\ 09e-\0\xff", k=2)
    (folder / "case.toml").write_bytes(content)
    return load_case(folder / "case.toml")


def spoilt_setting(case, dice, folder):
    text = "".join(dice.choices("[]{}\"'.,=#\n\\ 019e-m", k=dice.randint(0, 4)))
    return case.updated(dict([parse_setting(f"{dice.choice(KEYS)}={text}")]))


@pytest.mark.parametrize("spoilt", [spoilt_mapping, spoilt_keys, spoilt_bytes, spoilt_setting])
@pytest.mark.parametrize("trials", [400, pytest.param(4000, marks=pytest.mark.exhaustive)])
def test_spoilt_input_gives_a_usable_case_or_an_input_error(cases, tmp_path, spoilt, trials):
    dice, accepted = random.Random(trials), []
    for _ in range(trials):
        with contextlib.suppress(InputError):
            accepted.append(spoilt(dice.choice(list(cases.values())), dice, tmp_path))
    assert 0 < len(accepted) < trials
    for case in accepted:
        assert_usable(case)


def test_a_mapping_that_holds_itself_is_refused():
    mapping = {"fluid": "R134a"}
    mapping["branch"] = mapping["segment"] = [mapping]
    with pytest.raises(InputError):
        load_case(mapping)
