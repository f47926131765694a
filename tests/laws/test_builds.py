"""Laws 1 and 3 for `each`: channels and copies that hardly differ give the run of equal ones."""

import pytest

import tubesim
from tests.laws import matrix
from tests.laws.judging import RELATIVE
from tubesim.case import sections


def differences_of_builds(number):
    case = matrix.with_given_flow(number)
    heated = [each for each in sections(case) if each.name == "heated"]
    if any(each.partner for each in heated):
        with pytest.raises(tubesim.InputError, match="exchange"):
            tubesim.uncertainty(case, {heated[0].place.key("channel.length"): "0.001 % each"})
        return {}
    size = "channel.width" if heated[0].heat_sink else "channel.diameter"
    given = {each.place.key(size): "0.001 % each" for each in heated}
    spread = tubesim.uncertainty(case, given, scatter=False, samples=16, threads=1)
    if spread.failed:
        return {"failed": spread.failures}
    table = spread.summary
    allowed = {"dryout_margin": 0.02, "max_wall_temperature": 0.3}
    for name in {"mass_flow", "charge", "chf_ratio", "heat_absorbed"} & set(table.index):
        allowed[name] = RELATIVE[name] * abs(table.at[name, "nominal"])
    return {
        name: row.tolist()
        for name, row in table[["nominal", "p2.5", "p97.5"]].iterrows()
        if row.max() - row.min() > allowed.get(name, float("inf"))
    }


@pytest.mark.parametrize("count", [2, pytest.param(24, marks=pytest.mark.exhaustive)])
def test_builds_that_hardly_differ_give_the_nominal_run(count):
    found = {(n, *matrix.KINDS[n]): differences_of_builds(n) for n in range(count)}
    assert {kind: wrong for kind, wrong in found.items() if wrong} == {}
