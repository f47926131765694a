"""A plan in the terminal."""

from typing import Any

from tubesim.lab.planning.go_or_not import CAUSES
from tubesim.lab.planning.sheet import own_settings, quantity_in
from tubesim.quantities.arguments import argument
from tubesim.quantities.units import show
from tubesim.views.studies.sweep import MOST_ROWS
from tubesim.views.text import aligned, paragraphs, printable, wrapped


def plan_text(points: Any) -> str:
    """The first points, each with its settings and its verdict, and how many are to be run."""
    about, head = points.attrs, points.head(MOST_ROWS)
    settings = own_settings(points)
    steady = [
        n for n in settings if points[n].max() - points[n].min() <= 1e-4 * abs(points[n].max())
    ]
    names = ["run", *about["keys"], *(name for name in settings if name not in steady)]
    columns = {name: _cells(head, name) for name in names}
    if walls := [
        n for n in about["readings"] if n.startswith("sensor.") and about["units"][n] == "K"
    ]:
        columns["hottest sensor"] = [_cell(v, "temperature") for v in head[walls].max(axis=1)]
    columns["x out"] = _cells(head, "outlet_quality")
    if "relative_htc_uncertainty" in points:
        columns["± h"] = [_share(value) for value in head["relative_htc_uncertainty"]]
        columns["± x"] = [_cell(value, "quality", 2) for value in head["quality_uncertainty"]]
    columns["go"] = [f"no: {_lower(CAUSES[cause])}" if cause else "yes" for cause in head["cause"]]
    lines = aligned([list(columns), *zip(*columns.values(), strict=True)], "")
    if len(points) > MOST_ROWS:
        lines.append(f"… and {len(points) - MOST_ROWS:,} more, which {argument('points')} writes.")
    same = ", ".join(f"{n} {_cell(points[n].max(), quantity_in(points, n))}" for n in steady)
    remarks = [f"At every point: {same}."] if same else []
    remarks += [_tally(points), *_first_failure(points)]
    if about["exact"]:
        remarks.append(f"Taken as exact, as no uncertainty is given: {', '.join(about['exact'])}.")
    return paragraphs("\n".join(lines), "\n".join(wrapped(each, later="  ") for each in remarks))


def _tally(points: Any) -> str:
    counts = points["cause"].value_counts()
    left = [f"{counts[c]:,} × {_lower(words)}" for c, words in CAUSES.items() if c in counts]
    text = f"Run {points['go'].sum():,} of {len(points):,} points."
    text += f" Left out: {', '.join(left)}." if left else ""
    if unknown := (points["go"] & (points["stability"] == "unknown")).sum():
        text += f" Whether {unknown:,} of those to run are stable is not known."
    return text


def _first_failure(points: Any) -> list[str]:
    failed = points[points["cause"] == "no_solution"].head(1)
    return [f"{run}: {reason}" for run, reason in zip(failed["run"], failed["reason"], strict=True)]


def _lower(words: str) -> str:
    return words[0].lower() + words[1:]


def _cells(points: Any, name: str) -> list[str]:
    entry = quantity_in(points, name)
    return [_cell(value, entry) if entry else printable(value) for value in points[name]]


def _cell(value: float, entry: Any, digits: int = 4) -> str:
    return "-" if value != value else show(value, entry, digits)


def _share(value: float) -> str:
    return "-" if value != value else f"{100 * value:.1f} %"
