import dataclasses
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tubesim import load_case, simulate
from tubesim.views.charts.with_plotly import spec_of
from tubesim.views.figures import png_bytes
from tubesim.views.run.summary import summary_text, tables_of
from tubesim.views.run.verdict import verdict
from tubesim.views.text import position
from tubesim.views.web.report.page import report_contents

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


@pytest.mark.parametrize("example, warns", [("microtube", True), ("water_condenser", False)])
def test_a_figure_refers_to_the_summary_for_warnings_but_not_for_notes(example, warns):
    result = simulate(ROOT / "examples" / f"{example}.toml")
    caption = " ".join(text.get_text() for axes in result.plot().axes for text in axes.texts)
    assert result.warnings
    assert ("See the summary's warnings." in " ".join(caption.split())) == warns


def test_the_manual_gives_every_field_with_its_unit():
    result = varied()
    rows = re.findall(
        r"^\| (`.*?`) \| ?([^|]*?) ?\|", (ROOT / "docs/results.md").read_text("utf-8"), re.M
    )
    stated = {name: unit for names, unit in rows for name in re.findall(r"`(\w+)`", names)}
    for name in [*result.summary, *result.profile]:
        assert stated[name] == result.units.get(name, ""), name


def test_a_plate_that_is_a_hairline_of_its_line_gets_a_close_up_and_its_orifice_is_drawn():
    case = load_case(ROOT / "examples" / "server.toml")
    result = simulate(case)
    report = report_contents(case, result, [], [])
    assert report.close_up["temperature"].across.span == pytest.approx((0, 52))  # mm
    assert "gpu, close up" in words_in(result.plot())
    pieces = {piece.label.partition(",")[0]: piece for piece in report.drawing.tubes}
    assert pieces["orifice"].is_fitting and pieces["gpu"].width > 5  # % of the drawing


def test_a_close_up_has_every_panel_of_the_whole_even_under_a_uniform_flux():
    figure = simulate(load_case(ROOT / "examples" / "co2_transfer_line.toml")).plot()
    fluxes = [axes for axes in figure.axes if "Heat flux" in axes.get_ylabel()]
    row = fluxes[0].get_subplotspec().rowspan
    places = [axes.get_subplotspec() for axes in figure.axes]
    assert [place.colspan.start for place in places if place.rowspan == row] == [0, 1]


def test_the_mixing_of_a_plates_groups_is_not_drawn_as_a_channel_that_cools():
    result = simulate(load_case(ROOT / "examples" / "cold_plate_hot_spot.toml"))
    assert result.summary["outlet_enthalpy"] < result.profile["enthalpy"][-1]
    lines = result.plot_pressure_enthalpy().axes[0].lines
    (channel,) = (line for line in lines if line.get_linewidth() > 2)
    assert channel.get_xdata()[-1] == max(channel.get_xdata())


@pytest.mark.parametrize(("fluid", "opening"), [("water", "Water "), ("R134a", "R134a ")])
def test_a_fluid_that_opens_a_sentence_has_a_capital_and_a_code_keeps_its_case(fluid, opening):
    assert verdict(varied(fluid=fluid)).startswith(opening)


def two_trays(**block):
    """Each holds a plate with one die. The later tray has the hotter one."""
    plate = {
        "name": "plate",
        "channel": {"width": "0.5 mm", "height": "1 mm", "length": "20 mm"},
        "heat_sink": {
            "width": "4 mm",
            "fin_thickness": "0.5 mm",
            "base_thickness": "1 mm",
            "material": "copper",
            "inlet_loss_coefficient": 100,
        },
    }
    trays = [
        {"name": name, "segment": [plate | {"heating": {"dies": [die | {"power": power}]}}]}
        for name, power in (("low", 10), ("top", 20))
        for die in [{"name": "gpu", "width": "4 mm", "length": "20 mm"}]
    ]
    flow = {"mass_flow": "3 g/s", "inlet_pressure": "8 bar", "inlet_subcooling": "3 K"}
    rack = {"name": "rack", "branch": trays} | block
    case = load_case({"fluid": "R134a", "flow": flow, "segment": [rack], "solver": {"cells": 10}})
    return case, simulate(case)


HEADERS = {"layout": "U", "pitch": "0.1 m", "supply_diameter": "8 mm", "return_diameter": "8 mm"}


@pytest.mark.parametrize("block", [{}, {"manifold": HEADERS}], ids=["branches", "manifold"])
def test_in_a_rack_each_die_is_named_with_its_tray_and_the_worst_tray_is_opened(block):
    case, result = two_trays(**block)
    assert report_contents(case, result, [], []).plate.name == "top/plate"
    tables = {table.title.partition(",")[0]: table.rows for table in tables_of(result)}
    assert [row[:2] for row in tables["Dies"][1:]] == [
        ("low/plate/gpu", "10 W"),
        ("top/plate/gpu", "20 W"),
    ]
    names = [row[0] for row in tables["Parts"]]
    assert names[names.index("  top") + 1] == "    plate"


def test_events_are_marked_where_the_drawn_path_has_them():
    def branch(name, length, power):
        return {"name": name, "channel": {"length": length}, "heating": {"power": power}}

    lines = [branch("short", "15 mm", 16), branch("long", "400 mm", 25)]
    result = varied(heating=None, branch=lines, **{"flow.inlet_subcooling": 15})
    drawn = result.part("long").summary["saturation_position"]
    assert result.route == ("branch.long",) and result.summary["saturation_position"] < 0.9 * drawn
    assert f"Start of saturation, {position(drawn)}" in words_in(result.plot())


def test_a_condensers_flux_has_one_sign_in_the_figure_and_in_the_report():
    case = load_case(ROOT / "examples" / "water_condenser.toml")
    result = simulate(case)
    chart = report_contents(case, result, [], []).profiles["heat_flux"]
    lines = {line.get_label(): line for axes in result.plot().axes for line in axes.lines}
    assert "out of the fluid" in chart.title
    for drawn in (lines["Heat flux"].get_ydata(), spec_of(chart)["data"][0]["y"]):
        assert drawn == pytest.approx(-result.profile["heat_flux"] / 1e3, rel=1e-6)


def test_rounding_is_not_told_as_heat_that_an_unheated_plate_takes_up():
    case = load_case(ROOT / "examples" / "gpu_load_step.toml").to_dict()
    plate = {key: case[key] for key in ("channel", "heat_sink")}
    line = {key: case[key] for key in ("fluid", "flow")} | {"segment": [plate, plate]}
    result = simulate(line | {"solver": {"cells": 10}})
    assert [part.summary["heat_rate"] for part in result.parts.values()] == [0, 0]
    assert " W" not in verdict(result)
