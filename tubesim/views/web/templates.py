"""The Jinja environment of every page. It escapes all text, so that a user's names stay text."""

import jinja2

from tubesim.views.charts.with_plotly import spec_of

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tubesim", "views/web"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["plotly"] = spec_of
