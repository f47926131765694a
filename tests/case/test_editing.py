import numpy as np
import pytest

from tubesim import InputError
from tubesim.case import describe_key, parse_setting, problems, sections, with_columns
from tubesim.case.hardware.geometry import cross_section, wall_resistances


def test_setting_an_alternative_replaces_the_other(cases):
    case = cases["line"].updated(
        {"flow.mass_flux": 100, "segment.finned.heating.heat_flux": 1e4, "wall.conductivity": 9}
    )
    assert case.flow.pump_curve is case.flow.meter_temperature is case.wall.material is None
    assert case.segment[3].heating.secondary is None
    assert cases["line"].flow.mass_flux is None


def test_a_key_inside_an_alternative_replaces_the_other_too(cases):
    curve = {"flow.pump_curve.mass_flow": [0, 0.01], "flow.pump_curve.pressure_drop": [1e5, 0]}
    assert cases["tube"].updated(curve).flow.mass_flux is None


def test_a_new_shape_drops_the_old_ones_sizes(cases):
    changes = {"channel.width": 1e-3, "channel.shape": "rectangular", "channel.height": 2e-3}
    assert cases["tube"].updated({**changes, "wall": None}).channel.diameter is None


def test_none_removes_a_key_a_table_a_segment_or_a_sensor(cases):
    assert cases["tube"].updated({"heating.heat_flux": None}).heating is None
    case = cases["line"].updated(
        {"segment.2": None, "segment.3.channel.length": 0.5, "sensors.TC 1.5": None}
    )
    assert [segment.name for segment in case.segment] == ["feed", "stave", "finned"]
    assert case.segment[1].channel.length == 0.5
    assert list(case.sensors) == ["P"]


def test_the_callers_mappings_are_left_alone(cases):
    heating = {"power": 10}
    case = cases["tube"].updated({"heating": heating, "heating.power": 20})
    assert (heating, case.heating.power) == ({"power": 10}, 20)


def test_the_interface_resistance_follows_its_unit(cases):
    key, by_area = "heat_sink.interface_resistance", cases["sink"]
    assert by_area.heat_sink.interface_area_resistance == pytest.approx(1e-5)
    whole = by_area.updated({key: "0.05 K/W"}).heat_sink
    assert (whole.interface_resistance, whole.interface_area_resistance) == (0.05, None)
    assert by_area.updated({key: None}).heat_sink.interface_area_resistance is None
    assert describe_key(by_area, key, "1 K cm2/W").key == "heat_sink.interface_area_resistance"
    assert describe_key(by_area, key, "1 K/W").key == key


@pytest.mark.parametrize(
    ("key", "described"),
    [
        ("segment.1.channel.inclination", ("real", "inclination", -90, 90)),
        ("sensors.P.uncertainty", ("real", "pressure_drop", 0, np.inf)),
        ("solver.cells", ("whole", "count", 1, 1e6)),
        ("models.boiling", ("choice", "", -np.inf, np.inf)),
        ("flow.pump_curve", ("other", "", -np.inf, np.inf)),
    ],
)
def test_a_key_describes_what_it_takes(cases, key, described):
    assert describe_key(cases["line"], key)[1:5] == described


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("flow.inlet_pressure = 8 bar", "8 bar"),
        ("solver.cells=200", 200),
        ("wall.joule_heated=false", False),
        ("models.dryout=none", "none"),
        ("name=12", "12"),
        ("name=a=b", "a=b"),
        ("fluid={ R32 = 0.5, R125 = 0.5 }", {"R32": 0.5, "R125": 0.5}),
        ("wall=", None),
    ],
)
def test_a_setting_is_read_as_toml_or_as_text(text, value):
    assert parse_setting(text) == (text.partition("=")[0].strip(), value)


@pytest.mark.parametrize("text", ["flow.mass_flux", "=3", "heating.profile.z=[0 mm]"])
def test_a_broken_setting_is_refused(text):
    with pytest.raises(InputError, match="Write"):
        parse_setting(text)


SPANS = {
    "tube": {
        "channel.diameter": (-2e-4, 2e-3),
        "channel.roughness": (-1e-5, 3e-4),
        "flow.inlet_quality": (-0.1, 1.1),
        "solver.cells": (-5, 200),
    },
    "sink": {
        "channel.width": (-1e-4, 3e-3),
        "heat_sink.width": (0, 0.05),
        "heating.die.length": (0.01, 0.05),
    },
    "line": {
        "segment.stave.channel.heated_sides": (1, 4),
        "segment.stave.channel.length": (0.05, 0.5),
        "segment.finned.channel.fins": (0, 200),
        "segment.2.orifice_diameter": (1e-4, 2e-3),
    },
}


@pytest.mark.parametrize("layout", SPANS)
def test_each_row_of_columns_equals_its_own_case_in_verdict_and_geometry(cases, layout):
    case, rows, random = cases[layout], 60, np.random.default_rng(1)
    columns = {
        key: random.uniform(*span, rows).round(0 if describe_key(case, key).kind == "whole" else 9)
        for key, span in SPANS[layout].items()
    }
    table = with_columns(case, columns)
    found = list(problems(table))
    with np.errstate(all="ignore"):
        together = _geometry(table)
    valid = 0
    for row in range(rows):
        changes = {key: column[row] for key, column in columns.items()}
        if messages := [problem.message(row) for problem in found if problem.mask[row]]:
            with pytest.raises(InputError) as refusal:
                case.updated(changes)
            assert str(refusal.value) == messages[0]
        else:
            valid += 1
            in_row = [np.broadcast_to(value, rows)[row] for value in together]
            assert in_row == pytest.approx(_geometry(case.updated(changes)), rel=1e-12)
    assert 5 < valid < rows - 5


def _geometry(case):
    return [
        value
        for part in sections(case)
        if hasattr(part, "channel")
        for value in (part.count, *cross_section(part.channel, True), *wall_resistances(part))
    ]


def test_a_column_must_hold_finite_numbers_and_whole_ones_where_needed(cases):
    columns = {"heating.power": [1, np.nan, np.inf, 1], "channel.count": [1, 1, 1, 1.5]}
    masks = {
        fault.key: list(fault.mask) for fault in problems(with_columns(cases["tube"], columns))
    }
    assert masks == {"channel.count": [0, 0, 0, 1], "heating.power": [0, 1, 1, 0]}


def test_a_column_that_no_row_can_use_is_a_fault_of_the_whole_case(cases):
    (problem,) = problems(with_columns(cases["tube"], {"heating.ambient.htc": [5.0, 10.0]}))
    assert (problem.mask, problem.key) == (True, "heating.ambient.temperature")
