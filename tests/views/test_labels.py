"""Figures speak to people: no case keys on their axes, and metres along a long tube."""

import pytest

import tubesim
from tubesim.views.charts.with_plotly import spec_of
from tubesim.views.labels import key_label
from tubesim.views.run.profile_charts import profile_charts
from tubesim.views.run.summary import summary_text
from tubesim.views.text import stretch_text

LINE = tubesim.load_case(
    {
        "fluid": "R134a",
        "channel": {"diameter": "8 mm", "length": "13 m"},
        "flow": {"mass_flux": 200, "inlet_pressure": "8 bar", "inlet_quality": 0.3},
    }
)


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("flow.mass_flux", "Mass flux"),
        ("heat_sink.width", "Heat sink width"),
        ("segment.stave.channel.diameter", "Channel diameter, stave"),
        ("segment.server.branch.busy.segment.gpu.heating.power", "Power, busy/gpu"),
        ("heating.secondary.mass_flow", "Secondary mass flow"),
        ("secondary.air.inlet_temperature", "Secondary inlet temperature, air"),
        ("heating.secondary.fins.pitch", "Fin pitch"),
        ("heating.dies.gpu.power", "Die power, gpu"),
    ],
)
def test_a_case_key_is_put_in_words(key, label):
    assert key_label(key) == label


def test_a_long_unheated_line_is_drawn_in_metres_and_does_not_boil():
    result = tubesim.simulate(LINE)
    figure = result.plot()
    assert figure.axes[-1].get_xlabel() == "Distance from the inlet [m]"
    assert figure.axes[-1].get_xlim() == pytest.approx((0, 13))
    assert [text.get_text() for text in figure.axes[1].texts] == ["two-phase"]
    chart = spec_of(profile_charts(result)["temperature"])
    assert chart["layout"]["xaxis"]["range"][1] == chart["data"][0]["x"][-1] == pytest.approx(13)
    assert "13 m long" in summary_text(result)


def test_the_curves_of_a_sweep_share_the_unit_of_their_axis():
    rows = {"fluid": ["R134a", "R134a", "R1234yf"], "channel.length": [2.0, 13.0, 0.5]}
    (axes,) = tubesim.plot_sweep(tubesim.sweep(LINE, table=rows), "pressure_drop").axes
    assert axes.get_xlabel() == "Channel length [m]"
    assert [line.get_xdata().tolist() for line in axes.lines] == [[2, 13], [0.5]]


def test_a_stretch_keeps_both_units_only_where_they_differ():
    assert stretch_text(0.02, 0.135) == "20 to 135 mm"
    assert stretch_text(0.02, 13.0) == "20 mm to 13 m"


def test_a_sweeps_figure_marks_the_runs_within_the_limits():
    case = LINE.updated({"limits.charge": "<= 40 g"})  # the 13 m hold about 100 g
    runs = tubesim.sweep(case, {"channel.length": [1.0, 2.0, 13.0]})
    figure = tubesim.plot_sweep(runs, "pressure_drop")
    assert figure.axes[0].lines[-1].get_xdata().tolist() == [1, 2]
    assert [text.get_text() for text in figure.legends[0].texts] == ["Within the limits"]
