"""A run's warnings in words: one item for each cause, and the doubts by what they could change."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tubesim.results import RunWarning
from tubesim.views.labels import part_label
from tubesim.views.text import bullets, paragraphs, stretch_text, wrapped

_MOST_PARTS = 3
_MARKS = {"danger": "Danger: ", "note": "Note: "}
_SLIGHTLY = ", to little effect"
_OF_THE_CRISIS = (
    *("low_chf_ratio", "dryout", "dryout_at_chf", "subcooled_burnout"),
    *("unsettled_burnout", "wall_beyond_properties"),
)
_IMPLIED_BY_STARVING = ("ledinegg", "several_sharings")
_IN_THE_SUMMARY = (*_OF_THE_CRISIS, "critical_flow")
_PROPERTIES, _OUTSIDE = "The fluid's properties", "The secondary stream's side"
_SUBJECTS = {
    **dict.fromkeys(("dryout", "chf"), "The margins to dryout and CHF"),
    **dict.fromkeys(
        ("boiling", "condensation", "boiling_onset", "subcooled_boiling", "post_dryout", "mixture"),
        "Heat transfer",
    ),
    "supercritical": "Heat transfer",
    "single_phase": "Heat transfer and the pressure drop",
    "friction": "The pressure drop",
    **dict.fromkeys(("void_fraction", "true_quality"), "The charge and the pressure drop"),
    "regime_map": "The names of the regimes",
}


def warning_sentence(warning: RunWarning, among: Collection[str] = ()) -> str:
    """The message, with the part and the stretch that it is about. `among` has every path."""
    places = []
    if warning.part and "." in warning.part:
        paths = (warning.part, *warning.other_parts)
        names = ", ".join(part_label(path, among or paths) for path in paths[:_MOST_PARTS])
        more = len(paths) - _MOST_PARTS
        places.append(f"in {names} and {more} more" if more > 0 else f"in {names}")
    if warning.start is not None and warning.end is not None:
        places.append(f"z = {stretch_text(warning.start, warning.end)}")
    return f"{warning.message} ({'; '.join(places)})" if places else warning.message


def _subject(warning: RunWarning) -> str:
    """What a doubt about a model or a property could change; "" for any other warning."""
    if warning.code.endswith("_properties") and warning.code not in _OF_THE_CRISIS:
        return _PROPERTIES
    kind = "chf" if warning.code == "chf_beyond_evaporation" else warning.kind
    if kind:
        return _SUBJECTS.get(kind, _OUTSIDE)
    return _PROPERTIES if warning.code in ("no_equation_of_state", "wide_glide") else ""


def _one_for_each_cause(warnings: Sequence[RunWarning]) -> list[RunWarning]:
    """Those that tell of one part's boiling crisis become one, and so do those of an excursion."""
    causes: dict[object, list[RunWarning]] = {}
    for number, warning in enumerate(warnings):
        is_crisis = warning.code in _OF_THE_CRISIS
        causes.setdefault((warning.part,) if is_crisis else number, []).append(warning)
    merged = []
    for first, *others in causes.values():
        dry = next((each for each in (first, *others) if each.code == "dryout"), first)
        merged.append(
            replace(dry, message=" ".join(w.message for w in (first, *others)), level=first.level)
        )
    starves = any(warning.code == "uneven_sharing" for warning in warnings)
    return [each for each in merged if not (starves and each.code in _IMPLIED_BY_STARVING)]


def warning_items(
    warnings: Sequence[RunWarning], among: Collection[str] = (), notes: bool = False
) -> list[str]:
    """An item for each cause, and then one for each result that doubted models could change."""
    shown = [warning for warning in warnings if notes or warning.level != "note"]
    causes, doubts = _causes_and_doubts(shown, among)
    return [*causes, *doubts]


def _causes_and_doubts(
    warnings: Sequence[RunWarning], among: Collection[str]
) -> tuple[list[str], list[str]]:
    causes = _one_for_each_cause([warning for warning in warnings if not _subject(warning)])
    doubts: dict[tuple[str, str], list[RunWarning]] = {}
    for warning in filter(_subject, warnings):
        doubts.setdefault((warning.level, _subject(warning)), []).append(warning)
    return (
        [_MARKS.get(each.level, "") + warning_sentence(each, among) for each in causes],
        [
            f"{subject}{_SLIGHTLY if level == 'note' else ''}: {_joined(each, among)}"
            for (level, subject), each in doubts.items()
        ],
    )


def _joined(warnings: Sequence[RunWarning], among: Collection[str]) -> str:
    """Their sentences, with each place named once, after all that is said of it."""
    by_place: dict[object, list[RunWarning]] = {}
    for each in warnings:
        by_place.setdefault((each.part, each.other_parts, each.start, each.end), []).append(each)
    return " ".join(
        warning_sentence(replace(each[0], message=" ".join(w.message for w in each)), among)
        for each in by_place.values()
    )


def warnings_text(warnings: Sequence[RunWarning], among: Collection[str] = ()) -> str:
    """Dangers and warnings in full, and a line for the notes that the summary does not show."""
    causes, doubts = _causes_and_doubts([w for w in warnings if w.level != "note"], among)
    notes = [w for w in warnings if w.level == "note" and not _subject(w)]
    codes = ", ".join(dict.fromkeys(w.code for w in notes if w.code not in _IN_THE_SUMMARY))
    line = wrapped(f"Notes, in full in a saved result: {codes}.", later="  ") if codes else ""
    return paragraphs(bullets("Warnings", causes), bullets("Beyond the models' data", doubts), line)
