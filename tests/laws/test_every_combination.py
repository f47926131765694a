"""Law 6, and the other five, over the circuits of `matrix`: each pair of features solves."""

import pytest

import tubesim
from tests.laws import matrix
from tests.laws.judging import differences
from tubesim import simulate

ALLOWED_SHARE = 0.002  # of the circuits, that may fail for no confirmed reason


def unsolved(number):
    """Law 6. Gives what is wrong, and otherwise the circuit with its result if it has one."""
    twin = matrix.with_given_flow(number)
    known = simulate(twin)
    if known.status != "ok":
        return {"twin": known.message}, None, None
    try:
        case = matrix.with_its_boundary(number, twin, known.summary)
        result = known if case is twin else simulate(case)
    except tubesim.InputError as error:  # right only for a sealed loop that is full of liquid
        is_full = max(part.summary["outlet_quality"] for part in known.parts.values()) < 0
        return {} if is_full and error.key == "flow.charge" else {"refused": str(error)}, None, None
    return differences(known, result), case, result


def written_otherwise(case, result):
    """Law 1: with the return cut in two, and the branches written out in the other order."""
    segments = case.to_dict()["segment"]
    place = next(n for n, each in enumerate(segments) if each["name"] == "return")
    back = segments[place]
    if not isinstance(back.get("heating", {}).get("secondary"), dict):
        half = back | {"channel": back["channel"] | {"length": back["channel"]["length"] / 2}}
        segments[place : place + 1] = half, half | {"name": "rest"}
    for block in (each for each in segments if each.get("branch")):
        if "manifold" not in block:  # whose taps lie in the order written
            block["branch"].reverse()
        if not any("exchange" in each.get("heating", {}) for each in segments):  # of one branch
            block["branch"] = [
                branch | {"name": f"{branch['name']} {copy}", "copies": 1}
                for branch in block["branch"]
                for copy in range(branch.get("copies", 1))
            ]
    return differences(result, simulate(case.updated({"segment": segments})))


def on_a_finer_grid(case, result):
    """Law 2."""
    return differences(result, simulate(case.updated({"solver.cells": 1600})))


def nudged(case, result):
    """Law 3."""
    flow = case.flow.given()
    key = next(key for key in ("charge", "outlet_pressure", "inlet_pressure") if key in flow)
    changes = {f"flow.{key}": (1 + 1e-5) * flow[key]}
    if "back_pressure" in flow:
        changes["flow.back_pressure"] = flow["back_pressure"] + 1e-5 * flow[key]
    return differences(result, simulate(case.updated(changes)))


def with_more_heat(case, result):
    """Law 4, which is for a given flow and inlet, and a heat that is imposed on every path."""
    heated = [each for each in tubesim.case.sections(case) if each.name == "heated"]
    if case.flow.loop or not case.flow.mass_flow or not all(e.heating.power for e in heated):
        return {}
    changes = {each.heating_key("power"): 1.2 * each.heating.power for each in heated}
    hotter = simulate(case.updated(changes)).summary
    return {
        name: (before, hotter[name])
        for name in ("chf_ratio", "dryout_margin")
        if (before := result.summary[name]) is not None and (hotter[name] or -9) > before + 1e-4
    }


def past_a_bound(case, result):
    """Law 5: a wall past CHF is dry, and no flow is faster than its critical one."""
    return {
        part.path: part.summary["chf_ratio"]
        for part in result.parts.values()
        if part.kind in ("channel", "heat_sink")
        if part.summary["choking_margin"] < 0
        or ((part.summary["chf_ratio"] or 1) < 0.99 and part.summary["dryout_position"] is None)
    }


QUICK_LAWS = (written_otherwise, nudged, with_more_heat, past_a_bound)


def failures_among(numbers, laws):
    found = {}
    for number in numbers:
        wrong, case, result = unsolved(number)
        if case and not wrong:
            wrong = {law.__name__: broken for law in laws if (broken := law(case, result))}
        if wrong:
            found[number, *matrix.KINDS[number % len(matrix.KINDS)]] = wrong
    return found


def test_the_first_circuits_solve_and_keep_the_laws():
    assert failures_among(range(6), QUICK_LAWS) == {}


@pytest.mark.exhaustive
def test_every_pair_of_features_solves_and_keeps_the_laws():
    assert failures_among(matrix.covering_every_pair(), QUICK_LAWS) == {}


@pytest.mark.survey
def test_nearly_all_of_2000_circuits_solve_and_keep_the_laws():
    found = failures_among(range(2000), QUICK_LAWS)
    assert len(found) <= ALLOWED_SHARE * 2000, found


@pytest.mark.survey
def test_the_circuits_give_the_same_result_on_a_finer_grid():
    """A conducting wall that dries may, on a finer grid, pass CHF at the edge of its wet part."""
    found = failures_among(range(400), [on_a_finer_grid])
    assert len(found) <= 0.01 * 400, found
