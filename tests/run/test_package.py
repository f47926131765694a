"""Layers, dies that spread their own heat, and blocked channels, on plates of constant h."""

from itertools import pairwise

import numpy as np
import pytest

import tubesim
from tests.run.conduction_by_volumes import Slab, top_temperatures
from tests.run.test_spreading import PITCH, plate_of, steady_boiling
from tubesim import InputError

MM = 1e-3
SILICON, COPPER = 148.0, 390.0


@pytest.fixture(autouse=True)
def constant_h(own_models):
    tubesim.register(steady_boiling, kind="boiling")


def plate(sizes, conductivity, htc, source, **changes) -> tubesim.Case:
    """`source` has its power, its sides along and across, and its centre, in mm."""
    case = tubesim.load_case(plate_of(sizes, conductivity, htc, [(*source, None)]))
    return case.updated(changes)


def rise(case, field="max_junction_temperature") -> float:
    summary = tubesim.simulate(case).summary
    return summary[field] - summary["outlet_temperature"]


def compound_channel(sizes, lower, upper, htc, source, terms=600) -> float:
    """The rise at a source's centre, by Muzychka, Culham and Yovanovich (2003), eqs. 15 and 25.

    `upper` and `lower` are the thickness and conductivity of its two layers.
    """
    (a, b), (power, *places) = (MM * size for size in sizes), source
    (c, d, x, y), (t1, k1), (t2, k2) = (MM * each for each in places), upper, lower
    along, across = np.arange(terms)[:, None] * np.pi / a, np.arange(terms) * np.pi / b
    shape = np.cos(along * x) ** 2 * np.sinc(along * c / 2 / np.pi) * np.where(along, 2, 1)
    shape = (
        shape * np.cos(across * y) ** 2 * np.sinc(across * d / 2 / np.pi) * np.where(across, 2, 1)
    )
    z = np.hypot(along, across) + 1e-6
    alpha, rho = (1 - k2 / k1) / (1 + k2 / k1), (z + htc / k2) / (z - htc / k2)
    first, second = np.exp(-2 * z * t1), np.exp(-2 * z * t2)  # over the largest exponential
    phi = (alpha * second - first * second) + rho * (1 - alpha * first)
    phi /= (alpha * second + first * second) + rho * (1 + alpha * first)
    return float((power / (a * b) * shape / (k1 * z * phi)).sum())


@pytest.mark.parametrize(
    ("sizes", "base", "upper", "htc", "source"),
    [
        ((20, 20, 1), 148, (1.5e-3, 390), 2e4, (20, 2, 2, 10, 10)),
        ((30, 20, 2), 390, (0.5e-3, 20), 5e4, (30, 6, 4, 15, 10)),
        ((30, 30, 2), 167, (0.3e-3, 1500), 2e4, (200, 10, 10, 15, 15)),
    ],
)
def test_a_layered_base_has_the_peak_of_a_compound_flux_channel(sizes, base, upper, htc, source):
    layers = [{"thickness": upper[0], "conductivity": upper[1]}]
    case = plate(sizes, base, htc, source, **{"heat_sink.layers": layers})
    expected = compound_channel(sizes[:2], (MM * sizes[2], base), upper, htc, source)
    print(rise(case) / expected - 1)
    assert rise(case) == pytest.approx(expected, rel=0.01)


def edges_at(cuts, extent, finest):
    """Cells that are `finest` long beside the cuts, and grow away from them."""
    places = np.linspace(0, extent, 4001)
    sizes = finest + 0.25 * np.abs(places[:, None] - np.array(cuts)).min(1)
    count = np.r_[0, np.cumsum(np.diff(places) / sizes[1:])]
    marks = np.interp(np.unique([0, *cuts, extent]), places, count)
    stretches = [np.linspace(a, b, int(b - a) + 2) for a, b in pairwise(marks)]
    return np.interp(np.unique(np.concatenate(stretches)), count, places)


# The base's thickness and conductivity; a paste and a lid; the die's thickness and interface; and
# the cell of a 5 by 5 map that has 12 times the flux of the rest.
PACKAGES = {
    "a bare die on paste": ((2, 390), None, (0.75, 1e-5), (2, 2)),
    "under a lid, hot in a corner": ((2, 390), (1e-5, 1.5), (0.75, 4e-6), (0, 0)),
    "bonded to a thin silicon base": ((0.2, 148), None, (0.75, 0.0), (1, 2)),
    "thinned": ((1, 390), None, (0.05, 5e-6), (4, 2)),
}


@pytest.mark.parametrize("name", PACKAGES)
def test_a_die_has_the_peak_of_a_finite_volume_solution(name):
    (base, conductivity), lid, (thickness, interface), (row, column) = PACKAGES[name]
    weights = np.ones((5, 5))
    weights[row, column] = 12
    die = {"thickness": thickness * MM, "material": "silicon", "power_map": weights}
    die["interface_area_resistance"] = interface
    changes = {f"heating.dies.source0.{key}": value for key, value in die.items()}
    slabs = [Slab(base * MM, conductivity)]
    if lid:
        layers = [{"resistance": lid[0]}, {"thickness": lid[1] * MM, "material": "copper"}]
        changes["heat_sink.layers"] = layers
        slabs.append(Slab(lid[1] * MM, COPPER, lid[0]))
    case = plate((20, 16, base), conductivity, 3e4, (60, 10, 10, 9, 8), **changes)
    top, left = (3 + 2 * row) * MM, (4 + 2 * column) * MM
    across = edges_at([3 * MM, top, top + 2 * MM, 13 * MM], 16 * MM, 0.12 * MM)
    along = edges_at([4 * MM, left, left + 2 * MM, 14 * MM], 20 * MM, 0.12 * MM)
    y, x = (0.5 * (edges[1:] + edges[:-1]) for edges in (across, along))
    is_hot = np.outer(abs(y - top - MM) < MM, abs(x - left - MM) < MM)
    flux = np.where(is_hot, 12, 1) * 60 / (weights.sum() * 4 * MM**2)
    slabs.append(Slab(thickness * MM, SILICON, interface, 6, (3 * MM, 13 * MM, 4 * MM, 14 * MM)))
    expected = np.nanmax(top_temperatures(across, along, slabs, 3e4, flux))
    print(rise(case) / expected - 1)
    assert rise(case) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("blocked", [[10], [1, 2, 3], list(range(8, 16))])
@pytest.mark.parametrize("has_die", [True, False])
def test_blocked_channels_leave_their_strips_uncooled(blocked, has_die):
    case = plate((10, 12, 0.5), 148, 3e4, (40, 10, 12, 5, 6))
    case = case.updated({"heat_sink.blocked_channels": blocked})
    case = case if has_die else case.updated({"heating.power": 40})
    across = np.linspace(0, 12 * MM, 24 * 4 + 1)
    htc = 3e4 * ~np.isin(np.arange(24 * 4) // 4 + 1, blocked)[:, None]
    slabs, flux = [Slab(0.5 * MM, 148, cells=8)], np.full((96, 1), 40 / (120 * MM**2))
    expected = top_temperatures(across, np.array([0, 10 * MM]), slabs, htc, flux).max()
    result = tubesim.simulate(case)
    print(rise(case) / expected - 1)
    assert rise(case) == pytest.approx(expected, rel=0.02)
    assert result.summary["heat_rate"] == pytest.approx(40, rel=1e-6)
    assert sum(group["count"] for group in result.groups) == 24 - len(blocked)
    starts = result.footprint["y"][:-1][result.footprint["blocked"]]
    assert (starts / PITCH).round().tolist() == [number - 1 for number in blocked]


@pytest.mark.parametrize("conduction", [True, False])
@pytest.mark.parametrize("heating", ["power", "die", "dies"])
def test_an_even_flux_crosses_layers_and_a_die_as_resistances_in_series(heating, conduction):
    case = plate((10, 10, 1), 390, 3e4, (50, 10, 10, 5, 5), **{"heat_sink.conduction": conduction})
    slab = {"thickness": "0.74 mm", "material": "silicon"}
    tables = {
        "power": {"power": 50},
        "die": {"power": 50, "die": slab},
        "dies": {"dies": [{"name": "chip", "power": 50} | slab]},
    }
    layers = [{"resistance": "0.1 K cm2/W"}, {"thickness": "1 mm", "conductivity": 200}]
    built = case.updated({"heating": tables[heating], "heat_sink.layers": layers})
    added = 5e5 * (1e-5 + 1e-3 / 200 + 5e-6 * (heating != "power"))
    assert rise(built) - rise(case) == pytest.approx(added, rel=2e-3)
    assert rise(built, "max_base_temperature") == pytest.approx(rise(case), rel=2e-3)


def test_a_floorplan_is_one_chip_as_its_power_map_is(tmp_path):
    (plan := tmp_path / "chip.flp").write_text("a 0.005 0.01 0 0\nb 0.005 0.01 0.005 0\n")
    (trace := tmp_path / "chip.ptrace").write_text("a b\n50 10\n")
    slab = {"thickness": "0.75 mm", "material": "silicon"}
    case = plate((20, 20, 1), 390, 3e4, (1, 1, 1, 5, 5))
    case = case.updated({"heat_sink.interface_resistance": "0.1 K cm2/W"})
    mapped = {"power": 60, "power_map": [[5, 1]], "die": slab | {"width": 0.01, "length": 0.01}}
    blocks = {"floorplan": plan, "power_trace": trace, "die": slab}
    rises = [rise(case.updated({"heating": heating})) for heating in (mapped, blocks)]
    assert rises[1] == pytest.approx(rises[0], rel=2e-3)


def test_a_layer_is_removed_by_its_name():
    layers = [{"name": "paste", "resistance": 1e-5}, {"thickness": 1e-3, "material": "copper"}]
    case = plate((10, 8, 1), 390, 3e4, (30, 4, 4, 4, 4), **{"heat_sink.layers": layers})
    without = case.updated({"heat_sink.layers.paste": None})
    assert without == case.updated({"heat_sink.layers": layers[1:]})


def test_a_sweep_of_a_package_gives_its_single_runs():
    changes = {"heating.dies.source0.thickness": 5e-4, "heating.dies.source0.material": "Si"}
    changes["heat_sink.layers"] = [{"name": "lid", "thickness": 1e-3, "material": "copper"}]
    case = plate((10, 8, 1), 390, 3e4, (30, 4, 4, 4, 4), **changes)
    case = case.updated({"heat_sink.blocked_channels": [7]})
    grid = {
        "heat_sink.layers.lid.thickness": [5e-4, 2e-3],
        "heating.dies.1.thickness": [1e-4, 7e-4],
    }
    for row in tubesim.sweep(case, grid).to_dict("records"):
        alone = tubesim.simulate(case.updated({key: row[key] for key in grid})).summary
        assert row["max_junction_temperature"] == pytest.approx(alone["max_junction_temperature"])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"heat_sink.layers": [{"thickness": 1e-3}]}, "layers.1.thickness.*material"),
        ({"heat_sink.layers": [{"material": "copper"}]}, "layers.1.*thickness or resistance"),
        ({"heat_sink.layers": [{"resistance": "1 K/W"}]}, "layers.1.resistance"),
        ({"heat_sink.layers": {"resistance": 1e-5}}, r"\[\[heat_sink.layers\]\]"),
        ({"heating.dies.source0.material": "silicon"}, "source0.material needs a thickness"),
        ({"heat_sink.blocked_channels": [21]}, "has 21, and there are 20"),
        ({"heat_sink.blocked_channels": [0]}, "at least 1"),
        ({"heat_sink.blocked_channels": [2, 2]}, "2 twice"),
        ({"heat_sink.blocked_channels": list(range(1, 21))}, "Leave one open"),
        ({"heat_sink.blocked_channels": [2], "heat_sink.conduction": False}, "conduction"),
        ({"heat_sink.inlet_slot_width": 1e-3}, "needs heat_sink.inlets"),
        ({"heat_sink.inlets": 2, "heat_sink.inlet_slot_width": 5e-3}, "too wide"),
    ],
)
def test_a_package_that_does_not_fit_is_refused_by_its_key(changes, said):
    with pytest.raises(InputError, match=said):
        plate((10, 10, 1), 390, 3e4, (50, 10, 10, 5, 5), **changes)
