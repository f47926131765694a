"""A result, or the answer of a study, as a notebook shows it."""

from base64 import b64encode
from contextlib import suppress
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.errors import InputError
from tubesim.results import Profiled, Result
from tubesim.views.figures import png_bytes
from tubesim.views.run.limits import limit_rows, limits_headline
from tubesim.views.run.network import paths_in
from tubesim.views.run.profile_figure import plot_profile
from tubesim.views.run.scenarios import scenario_rows, scenarios_headline, shown_below
from tubesim.views.run.summary import TextTable, tables_of
from tubesim.views.run.verdict import title, verdict
from tubesim.views.run.warnings import warning_items
from tubesim.views.web.templates import TEMPLATES


class Picture(NamedTuple):
    title: str
    width: int  # px
    png: str  # in base64


def result_html(result: Profiled) -> str:
    """A run's verdict, tables, profile and warnings."""
    scenarios = limits = None
    if isinstance(result, Result) and result.scenarios:
        scenarios = TextTable(scenarios_headline(result), scenario_rows(result), headed=True)
    if isinstance(result, Result) and result.limits:
        limits = TextTable(limits_headline(result), limit_rows(result))
    return _html(
        "result",
        title=title(result),
        scenarios=scenarios,
        shown_below=shown_below(AS_WRITTEN),
        limits=limits,
        verdict=verdict(result),
        tables=tables_of(result),
        picture=_picture(plot_profile(result), "Profiles along the channel", 620),
        warnings=warning_items(result.warnings, paths_in(result)),
    )


def answer_html(answer: Any) -> str:
    """A study's text, and below that its figure if it has one."""
    picture = None
    with suppress(InputError):  # as for a sizing without a front
        figure = answer.plot()
        picture = _picture(figure, type(answer).__name__, round(90 * figure.get_figwidth()))
    return _html("answer", text=repr(answer), picture=picture)


def _picture(figure: Figure, title: str, width: int) -> Picture:
    return Picture(title, width, b64encode(png_bytes(figure)).decode())


def _html(macro: str, **contents: Any) -> str:
    return str(getattr(TEMPLATES.get_template("notebook.html").module, macro)(**contents))
