import dataclasses
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tubesim import load_case, simulate
from tubesim.views.figures import png_bytes
from tubesim.views.summary import summary_text
from tubesim.views.verdict import verdict

ROOT = Path(__file__).parents[2]
MICROTUBE = ROOT / "examples" / "microtube.toml"


def varied(**changes):
    return simulate(load_case(MICROTUBE).updated(changes))


def words_in(figure):
    png_bytes(figure)
    return " ".join(text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text")))


def test_the_figure_draws_the_profile_in_engineering_units():
    result = varied()
    figure = result.plot()
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    assert lines["Inner wall"].get_xdata()[-1] == pytest.approx(300)
    assert lines["Inner wall"].get_ydata() == pytest.approx(
        result.profile["wall_temperature"] - 273.15
    )
    words = words_in(figure)
    assert all(w in words for w in ("saturated boiling", "post-dryout", "Onset of dryout", "[bar]"))
    assert "Heat flux" not in words


def test_an_adiabatic_run_is_not_said_to_boil():
    result = varied(heating=None, **{"flow.inlet_quality": 0.3})
    words = words_in(result.plot()) + summary_text(result)
    assert "two-phase" in words
    assert not re.search("[Bb]oiling|Heat transfer|takes up", words)


def test_a_cooled_run_gives_off_heat_and_names_its_own_model():
    text = summary_text(varied(**{"heating.heat_flux": -2e4, "flow.inlet_quality": 0.9}))
    assert "gives off 20.7 W" in text  # q pi D L
    assert "Condensation" in text and "Dryout" not in text


def test_a_choked_run_is_drawn_as_far_as_it_came():
    result = varied(
        **{"flow.mass_flux": 2500, "flow.inlet_pressure": 3e5, "heating.heat_flux": 2e5}
    )
    assert verdict(result).startswith("No solution")
    assert "not reached" in words_in(result.plot())
    assert "Outlet" not in summary_text(result)


def test_a_run_without_a_profile_still_says_why(tmp_path):
    result = varied(
        **{
            "flow.outlet_pressure": "38 bar",
            "flow.mass_flux": 3000,
            "channel.length": 5,
            "heating": None,
        }
    )
    assert not len(result.profile["z"])
    result.save(tmp_path)
    assert "supercritical" in words_in(result.plot()) and "supercritical" in summary_text(result)


def test_segments_are_named_with_the_models_that_they_choose():
    heated = {"name": "hot", "heating": {"power": 20}, "models": {"friction": "homogeneous"}}
    result = varied(heating=None, segment=[{"name": "calm"}, heated])
    assert "homogeneous in hot" in summary_text(result)
    assert "calm" in words_in(result.plot())


def test_of_many_groups_the_worst_are_listed():
    groups = [{"name": f"strip{n}.", "dryout_margin": abs(n - 20) / 10 - 0.1} for n in range(30)]
    result = varied()
    text = summary_text(dataclasses.replace(result, summary=result.summary | {"groups": groups}))
    assert re.findall(r"strip(\d+)", text) == ["20", "19", "21", "18", "0"]


def test_drawing_leaves_pyplot_alone():
    script = (
        f"import sys, tubesim; tubesim.simulate({str(MICROTUBE)!r}).plot()._repr_png_();"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_the_manual_gives_every_field_with_its_unit():
    result = varied()
    rows = re.findall(
        r"^\| (`.*?`) \| ?([^|]*?) ?\|", (ROOT / "docs/results.md").read_text("utf-8"), re.M
    )
    stated = {name: unit for names, unit in rows for name in re.findall(r"`(\w+)`", names)}
    for name in [*result.summary, *result.profile]:
        assert stated[name] == result.units.get(name, ""), name
