"""What the page is told after a change: the form, what is wrong, or else the results."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from tubesim.case import Case, problems
from tubesim.explore.draft import Draft
from tubesim.explore.files import PageReader
from tubesim.explore.form import Field, Group, form_of
from tubesim.explore.suggestions import suggestions
from tubesim.numerics.cache import digest
from tubesim.quantities.errors import InputError
from tubesim.results import Profiled, Result
from tubesim.run.simulate import simulate
from tubesim.views.live.page import findings_html, form_html
from tubesim.views.verdict import title


def answer(
    reader: PageReader,
    draft: Draft,
    typed: Mapping[str, str],
    opened: Sequence[str] = (),
    pinned: Draft | None = None,
    form_shown: str = "",
    part: str = "",
) -> dict[str, Any]:
    """Apply what was typed, and run the case if nothing is wrong with it.

    `opened` has the keys of empty fields that the user added. `form_shown` is the digest of the
    form that the page has, which is sent again only when its fields change. `part` is the path of
    the part whose profile is wanted.
    """
    refused: dict[str, InputError] = {}
    for key, text in typed.items():
        try:
            draft = draft.with_typed(key, text, reader)
        except InputError as error:
            refused[key] = error
    errors, result = dict(refused), None
    if not errors:
        try:
            result = simulate(checked(draft.case))
        except InputError as error:
            errors[error.key] = error
    form = form_of(draft, [*opened, *errors])
    fields = {field.key: field for field in form.every_field()}
    shown = _digest_of(form)
    return {
        "draft": draft.as_text(),
        "form_digest": shown,
        "form": None if shown == form_shown else form_html(form),
        "values": {key: _value(field, result) for key, field in fields.items()},
        "refused": [key for key in refused if key in fields],
        "errors": [_placed(key, error, fields, list(typed)) for key, error in errors.items()],
        "title": title(result) if result else None,
        "findings": _findings(draft.case, result, pinned, part) if result else None,
        "suggestions": suggestions(draft.case, result) if result else None,
    }


def checked(case: Case) -> Case:
    for problem in problems(case):
        raise problem.error(0)
    return case


@lru_cache(maxsize=4)
def _pinned_run(case: Case) -> tuple[Case, Result]:
    return case, simulate(checked(case))


def _findings(case: Case, result: Result, pinned: Draft | None, part: str) -> str:
    return findings_html(case, result, _pinned_run(pinned.case) if pinned else None, part)


def _digest_of(form: Group) -> str:
    fields = [(field.key, field.control, field.removable) for field in form.every_field()]
    return digest(fields, [(group.key, group.title, group.removable) for group in form.walk()])


def _value(field: Field, result: Result | None) -> dict[str, Any]:
    """What changes in a field from one run to the next."""
    value: dict[str, Any] = {"text": field.text, "slider": field.slider and field.slider._asdict()}
    table, _, kind = field.key.rpartition(".")
    if result and table == "models" and kind in result.models and not field.text:
        value["placeholder"] = _model_in_use(kind, result)
    return value


def _model_in_use(kind: str, result: Result) -> str:
    """The model of a kind that the case leaves open, in the parts whose runs called on one."""
    users: list[Profiled] = [p for p in result.parts.values() if kind in p.called]
    if len(ids := {each.models[kind] for each in users or [result]}) > 1:
        return "differs by part"
    chooser = "preset" if kind in (users or [result])[0].model_reasons else "default"
    return f"{ids.pop()} ({chooser})"


def _placed(
    key: str, error: InputError, fields: Mapping[str, Field], typed: list[str]
) -> dict[str, str]:
    """An error at its own field; or else, in full, at the field that was changed last."""
    if key in fields:
        return {"key": key, "reason": error.reason, "label": fields[key].label}
    changed = next((each for each in reversed(typed) if each in fields), "")
    return {"key": changed, "reason": str(error), "label": ""}
