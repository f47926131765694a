import re

import numpy as np
import pytest

import tubesim
from tubesim import InputError


@pytest.fixture(scope="module")
def points(examples):
    """Three mass fluxes by four powers, computed with Liu and Winterton's model."""
    return tubesim.reduce(
        examples / "logger_rig.toml", examples / "logger_boiling.csv", average=True
    )


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def drawn(figure):
    """The points of each series, and the curves."""
    (axes,) = figure.axes
    dots = [container.lines[0] for container in axes.containers]
    curves = [line for line in axes.get_lines() if line not in dots and line.get_zorder()]
    return [line.get_xydata() for line in dots], [line.get_xydata() for line in curves]


@pytest.mark.parametrize(
    ("name", "model", "where", "series", "each"),
    [
        ("htc", "liu_winterton", "mass_flux<350", 4, 6),
        ("boiling_curve", "liu_winterton", None, 3, 4),
        ("pressure_drop", "muller_steinhagen_heck", None, 3, 4),
    ],
)
def test_the_true_models_curves_run_through_their_points(points, name, model, where, series, each):
    figure = tubesim.plot_points(points, name, models=model, where=where)
    dots, curves = drawn(figure)
    assert [len(own) for own in dots] == [each] * series
    for own, curve in zip(dots, curves, strict=True):
        across, up = (1, 0) if name == "boiling_curve" else (0, 1)
        expected = np.interp(own[:, across], curve[:, across], curve[:, up])
        assert own[:, up] == pytest.approx(expected, rel=0.02)
    assert re.fullmatch(r"[\w-]+ and \w+ \(19\d\d\)", legend(figure)[-1])


def test_the_error_bars_are_the_reductions(points):
    (axes,) = tubesim.plot_points(points, where="run=S1").axes
    bars = np.array(axes.containers[0].lines[2][1].get_segments())
    assert np.ptp(bars[:, :, 1], axis=1) == pytest.approx(
        2e-3 * points.points["htc_uncertainty"][:6]
    )


def test_any_column_makes_the_series_and_mixed_settings_are_pointed_out(points):
    figure = tubesim.plot_points(points, by="mass_flux", where=["heat_flux>26000"])
    assert legend(figure) == [f"$G$ = {flux} kg/(m² s)" for flux in (300, 450, 600)]
    frame = points.to_frame().assign(day=lambda f: np.where(f["mass_flux"] < 400, "$a^$", "_b"))
    with pytest.warns(UserWarning, match="differ in heat_flux, mass_flux"):
        figure = tubesim.plot_points(frame, by="day")
    assert legend(figure) == [r"\$a^\$", " _b"]


def test_a_pdf_is_a_column_wide_and_has_no_type_3_font(points, cli, tmp_path):
    points.save(tmp_path / "points.csv")
    options = "--model=liu_winterton", "--figure-width=84mm", "--out", tmp_path / "parity.pdf"
    assert cli("figure", "parity", tmp_path / "points.csv", *options).status == 0
    content = (tmp_path / "parity.pdf").read_bytes()
    width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1])
    assert width == pytest.approx(84 / 25.4 * 72) and b"/Type3" not in content


def test_the_record_shades_each_run(points):
    assert {len(axes.patches) for axes in points.plot_record().axes} == {12}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"figure": "boiling curve"}, 'Did you mean "boiling_curve"'),
        ({"by": "colour"}, 'no column "colour"'),
        ({"figure_width": "90"}, "single, double"),
        ({"models": "shah_1979"}, "model of condensation"),
    ],
)
def test_a_bad_option_is_named(points, options, message):
    with pytest.raises(InputError, match=message):
        tubesim.plot_points(points, **options)
