"""The pieces of the live page. Its results are the report's own sections and charts."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from plotly.offline import get_plotlyjs

from tubesim.case import Case
from tubesim.numerics.cache import digest
from tubesim.results import Result
from tubesim.version import __version__
from tubesim.views.live.pinned import changed_inputs, changed_results, over_pinned
from tubesim.views.report.page import TEMPLATES, report_contents

_ASSETS = {
    "report.css": "report/page.css",
    "page.css": "live/page.css",
    "page.js": "live/page.js",
    "form.js": "live/form.js",
    "findings.js": "live/findings.js",
}


def page_html(starts: Mapping[str, str], first: str, first_case: str) -> str:
    """The frame, which the script fills. `starts` describes each case to start from."""
    return TEMPLATES.get_template("live/page.html").render(
        starts=starts, first=first, launch=digest(first, first_case, __version__)
    )


def asset(name: str) -> str | None:
    if name == "plotly.js":
        return str(get_plotlyjs())
    path = _ASSETS.get(name)
    return files("tubesim.views").joinpath(path).read_text("utf-8") if path else None


def form_html(form: Any) -> str:
    """The fields of an `explore.form.Group`, without their values."""
    return TEMPLATES.get_template("live/form.html").render(form=form)


def findings_html(case: Case, result: Result, pinned: tuple[Case, Result] | None) -> str:
    contents = report_contents(case, result, [], [])
    inputs, results = [], []
    if pinned:
        contents.profiles = over_pinned(contents.profiles, result, pinned[1])
        inputs, results = changed_inputs(pinned[0], case), changed_results(pinned[1], result)
    return TEMPLATES.get_template("live/findings.html").render(
        vars(contents),
        layout="",  # too slow to draw at every change, so the page asks for it when at rest
        is_network=len(result.parts) > 1,
        pinned=pinned is not None,
        changed_inputs=inputs,
        changed_results=results,
    )
