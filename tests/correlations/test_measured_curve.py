"""A table of heat flux against wall superheat as the boiling model."""

import numpy as np
import pytest

import tubesim
from tubesim import InputError

TUBE = tubesim.load_example("microtube")
STATE = {"fluid": "R134a", "pressure": "8 bar"}
HEADER = "q [kW/m2],dT [K]\n"


@pytest.fixture
def table(tmp_path):
    def written(text, name="coupon.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return written


def power_law(p):
    return 5 * p.heat_flux**0.7


def rows_of_the_power_law():
    fluxes = np.geomspace(1e3, 3e5, 9)
    return HEADER + "".join(f"{q / 1e3:.4g},{q**0.3 / 5:.4g}\n" for q in fluxes)


@pytest.mark.parametrize("heating", [{"heat_flux": "40 kW/m2"}, {"wall_temperature": "36 C"}])
def test_a_table_of_a_power_law_gives_that_laws_run(table, own_models, heating):
    tubesim.register(power_law, "boiling")
    case = TUBE.updated({"heating": heating})
    law, curve = (
        tubesim.simulate(case.updated({"models.boiling": model}))
        for model in ("power_law", table(rows_of_the_power_law()))
    )
    for name in ("mean_htc", "heat_rate", "pressure_drop"):
        assert curve.summary[name] == pytest.approx(law.summary[name], rel=0.005)
    assert "boiling_range" not in [warning.code for warning in curve.warnings]


def test_it_passes_through_its_points_and_gains_nothing_above_them(table):
    path = table(HEADER + "0,0\n10,2\n20,3.2\n30,3\n")
    found = tubesim.evaluate("boiling", path, heat_flux=[1e4, 2e4, 3e4], **STATE)
    np.testing.assert_allclose(found, [5000, 6250, 10000])
    result = tubesim.simulate(TUBE.updated({"models.boiling": path, "heating.heat_flux": 4e4}))
    assert result.summary["mean_htc"] == pytest.approx(10000, rel=0.01)
    (warning,) = [each for each in result.warnings if each.code == "boiling_range"]
    assert warning.level == "warning" and "10 to 30 kW/m²" in warning.message


def test_a_stored_result_runs_again_without_the_table(table, tmp_path):
    result = tubesim.simulate(TUBE.updated({"models.boiling": table(rows_of_the_power_law())}))
    result.save(tmp_path / "out")
    (tmp_path / "coupon.csv").unlink()
    stored = tubesim.load_result(tmp_path / "out")
    assert stored.models["boiling"].startswith("coupon-")
    assert tubesim.simulate(stored.case).summary["mean_htc"] == result.summary["mean_htc"]


def test_the_case_can_say_how_to_read_it(table):
    path = table("a;b\n10,5;2\n21;3\n")
    given = {"file": path, "columns": "heat_flux=a [kW/m2]; wall_superheat=b [K]", "decimal": ","}
    curve = TUBE.updated({"models.boiling": given}).to_dict()["models"]["boiling"]["curve"]
    assert curve == {"heat_flux": [10500, 21000], "wall_superheat": [2, 3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "10,2\n30,3\n20,4\n", "heat_flux on line 4, 20 kW/m², does not rise"),
        (HEADER + "10,2\n10,3\n", "line 3.*does not rise"),
        (HEADER + "10,-2\n20,3\n", "wall_superheat on line 2 is -2 K"),
        (HEADER + "10,2\n20,\n30,4\n", "line 3.*has no value"),
        (HEADER + "10,2\n", "from 2 to"),
        ("q [kW/m2],T [C]\n10,2\n20,3\n", "wall_superheat"),
        ("q,dT\n10,2\n20,3\n", "has no unit"),
    ],
)
def test_a_bad_table_is_refused_at_its_row(table, text, message):
    with pytest.raises(InputError, match=f"(?s)models.boiling.*coupon.csv.*{message}"):
        TUBE.updated({"models.boiling": table(text)})


def test_only_boiling_takes_a_table(table):
    with pytest.raises(InputError, match="not a friction model"):
        TUBE.updated({"models.friction": table(HEADER + "10,2\n20,3\n")})
