"""A result, or the answer of a study, as a notebook shows it."""

from base64 import b64encode
from contextlib import suppress
from html import escape
from typing import Any

from matplotlib.figure import Figure

from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.errors import InputError
from tubesim.results import Profiled, Result
from tubesim.views.figures import png_bytes
from tubesim.views.limits import limit_rows, limits_headline
from tubesim.views.network import paths_in
from tubesim.views.profile import plot_profile
from tubesim.views.scenarios import scenario_rows, scenarios_headline, shown_below
from tubesim.views.summary import TextTable, tables_of
from tubesim.views.verdict import title, verdict
from tubesim.views.warnings import warning_items

# Without the two classes, MathJax would typeset what lies between $ signs in a name.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'
_CELL = 'style="text-align:left; padding:0.1em 1em 0.1em 0; white-space:pre"'


def result_html(result: Profiled) -> str:
    picture = _image(plot_profile(result), "Profiles along the channel", 620)
    sentences = warning_items(result.warnings, paths_in(result))
    warnings = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    limits = ""
    if isinstance(result, Result) and result.scenarios:
        limits = _table(TextTable(scenarios_headline(result), scenario_rows(result), headed=True))
        limits += f"<p>{shown_below(AS_WRITTEN)}</p>"
    if isinstance(result, Result) and result.limits:
        limits += _table(TextTable(limits_headline(result), limit_rows(result)))
    return (
        f"{_OPENING}<h3>{escape(title(result))}</h3>{limits}<p>{escape(verdict(result))}</p>"
        '<div style="display:flex; flex-wrap:wrap; gap:2em; align-items:flex-start">'
        f"<div>{''.join(map(_table, tables_of(result)))}</div>"
        f"{picture}</div>"
        f"{f'<b>Warnings</b><ul>{warnings}</ul>' if warnings else ''}</div>"
    )


def answer_html(answer: Any) -> str:
    """Its text, and below that its figure if it has one."""
    picture = ""
    with suppress(InputError):  # as for a sizing without a front
        figure = answer.plot()
        picture = _image(figure, type(answer).__name__, round(90 * figure.get_figwidth()))
    return f"{_OPENING}<pre>{escape(repr(answer))}</pre>{picture}</div>"


def _image(figure: Figure, title: str, width: int) -> str:
    source = f"data:image/png;base64,{b64encode(png_bytes(figure)).decode()}"
    return f'<img alt="{title}" style="width:{width}px; max-width:100%" src="{source}">'


def _table(section: TextTable) -> str:
    rows = []
    for number, row in enumerate(section.rows):
        tag = "th" if section.headed and number == 0 else "td"
        rows.append("".join(f"<{tag} {_CELL}>{escape(cell)}</{tag}>" for cell in row))
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<b>{escape(section.title)}</b><table style="margin:0 0 1em">{body}</table>'
