"""Rankings and fits, for the terminal."""

from typing import TYPE_CHECKING, Any

from tubesim.correlations.listing import span_text
from tubesim.correlations.power_law import GROUPS
from tubesim.lab.ranking.assessment import Ranking
from tubesim.views.text import aligned, printable, wrapped

if TYPE_CHECKING:
    from tubesim.lab.ranking.assessment import Assessment
    from tubesim.lab.ranking.fitting import Fit

TITLES = {
    "boiling": "Boiling heat transfer",
    "condensation": "Condensation heat transfer",
    "post_dryout": "Heat transfer after dryout",
    "single_phase": "Single-phase heat transfer",
    "subcooled_boiling": "Subcooled boiling heat transfer",
    "supercritical": "Supercritical heat transfer",
    "boiling_onset": "Wall superheat at the onset of boiling",
    "friction": "Frictional pressure gradient",
    "pressure_drop": "Pressure drop of the whole channel, by friction model",
    "dryout": "Dryout quality",
    "chf": "Critical heat flux",
    "void_fraction": "Void fraction",
    "regime_map": "Flow regime",
}
_SHOWN_OF_A_GROUP = 5
_HEADS = ("MAE", "mean", "s.d.", "±30 %", "±50 %")
_LEGEND = (
    "Errors are (predicted - measured) / measured, in %. MAE is their mean absolute value, "
    "and ±30 % the share of points within 30 %."
)


def with_warnings(text: str, found: Any) -> str:
    """A result's text with its warnings below, for Python, where nothing else prints them."""
    lines = [wrapped(warning, "Warning: ", "  ") for warning in found.warnings]
    if found.skipped:
        lines.append(f"Rows not used: {len(found.skipped):,}. See .account for the reasons.")
    return "\n".join([text, *[""] * bool(lines), *lines])


def percent(share: float | None, spec: str = ".1f") -> str:
    if share is None or share != share:
        return "-"
    return f"{100 * share:{spec if abs(share) < 1e3 else '.0e'}}"


def scores(entry: dict[str, Any]) -> list[str]:
    return [
        percent(entry.get("mean_absolute_error")),
        percent(entry.get("mean_error"), "+.1f"),
        percent(entry.get("standard_deviation")),
        percent(entry.get("within_30"), ".0f"),
        percent(entry.get("within_50"), ".0f"),
    ]


def ranking_rows(ranking: Ranking) -> list[list[str]]:
    """A header, then a row of cells for each model."""
    is_map = "agreement" in ranking[0]
    rows = [["model", *(["agrees [%]"] if is_map else _HEADS), "points", "in range"]]
    for entry in ranking:
        rows.append(
            [
                entry["model"] + (" *" if entry["unverified"] else ""),
                *([percent(entry["agreement"])] if is_map else scores(entry)),
                f"{entry['points']:,}",
                f"{entry['in_range']:,}" if entry["range_stated"] else "-",
            ]
        )
    return rows


def assessment_text(found: "Assessment") -> str:
    lines = [f"{TITLES[found.kind]}: {len(found.points['line']):,} points"]
    lines += aligned(ranking_rows(found.ranking), figures_from=1)
    for label, ranking in found.groups.items():
        best = f", the best {_SHOWN_OF_A_GROUP} models" if len(ranking) > _SHOWN_OF_A_GROUP else ""
        lines += ["", printable(f"{label}: {max(e['points'] for e in ranking):,} points{best}")]
        lines += aligned(ranking_rows(ranking[:_SHOWN_OF_A_GROUP]), figures_from=1)
    legend = _LEGEND
    if found.kind == "regime_map":
        legend = "Regimes are compared as stratified, bubbly, intermittent or annular."
    legend += ' "In range" counts the points within the model\'s own range; - if it states none.'
    if any(entry["unverified"] for entry in found.ranking):
        legend += " * marks a model that could not be checked against its source."
    lines += ["", wrapped(legend)]
    if found.not_assessed:
        lines += ["", "Not assessed"]
        for id, reason in found.not_assessed.items():
            lines.append(wrapped(reason if id in reason else f"{id}: {reason}", "  ", "    "))
    return "\n".join(lines)


def fit_text(found: "Fit") -> str:
    constants = [["", "value", "95 % interval", ""]]
    for name, (low, high) in found.intervals.items():
        if name == "coefficient":
            constants.append([name, f"{found.coefficient:.4g}", f"{low:.4g} to {high:.4g}", ""])
        else:
            label = f"exponent of {GROUPS[name].symbol}"
            remark = "may be 0" if low < 0 < high else ""
            constants.append(
                [label, f"{found.exponents[name]:.3f}", f"{low:.3f} to {high:.3f}", remark]
            )
    tested, best = found.cross_validated, found.best_published
    held_out = f"by {tested['held_out']}" if tested["held_out"] else "at random"
    entries = {
        "the fit, on its own points": found.fitted,
        f"the fit, on points held out {held_out}": tested,
    }
    entries |= {f"{best['model']}, the best published": best} if best else {}
    errors = [[label, *scores(entry), f"{entry['points']:,}"] for label, entry in entries.items()]
    model = found.model
    ranges = "; ".join(f"{name} {span_text(name, span)}" for name, span in model["ranges"].items())
    return "\n".join(
        [
            f"{TITLES[model['kind']]}: {found.formula}",
            "",
            *aligned(constants, figures_from=1),
            "",
            *aligned([["", *_HEADS, "points"], *errors], figures_from=1),
            "",
            wrapped(_LEGEND),
            wrapped(f"Fitted to {', '.join(model['fluids'])}: {ranges}."),
        ]
    )
