"""The short cut for one plain channel gives what the network's solver gives."""

import pytest

import tubesim
from tubesim.run.driver import solve_case
from tubesim.run.lone_channel import solve_lone_channel
from tubesim.run.simulate import result_of

CHANGES = [
    {"heating": None},
    {"channel.outlet_diameter": "1.4 mm", "solver.tolerance": 1e-3},
    {"wall": {"material": "copper", "thickness": "0.3 mm", "joule_heated": True}},
    {"heating.profile": {"z": [0, 0.3], "relative": [1, 0.5]}, "models.preset": "recommended"},
    {"flow.volume_flow": "20 mL/min", "flow.meter_temperature": "15 C"},
    {"fluid": "PG25", "flow.inlet_temperature": "20 C", "flow.mass_flux": 1000},
]


def test_the_whole_result_is_that_of_the_network(random_cases, microtube):
    cases = [*random_cases.flux_heated(24), *map(microtube.updated, CHANGES)]
    taken = [case for case in map(tubesim.load_case, cases) if solve_lone_channel(case)]
    assert len(taken) > 15 and taken[-len(CHANGES) :] == cases[-len(CHANGES) :]
    for case in taken:
        assert tubesim.simulate(case).to_dict() == result_of(solve_case(case)).to_dict()


@pytest.mark.parametrize(
    "changes",
    [
        {"flow.mass_flux": 20_000},  # it chokes
        {"channel.count": 2},  # channels can trade flow
        {"flow.pressure_drop": "5 kPa"},
        {"heating.wall_temperature": "35 C"},
        {"flow.inlet_saturation_temperature": "150 C"},  # bad input
        {"flow.inlet_subcooling": 300},
    ],
)
def test_any_other_run_is_left_to_the_network(microtube, changes):
    assert solve_lone_channel(microtube.updated(changes)) is None
