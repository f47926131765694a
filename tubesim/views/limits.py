"""A run against its limits, in words: pass or fail, and each margin."""

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import LimitCheck, Result
from tubesim.views.labels import field_label
from tubesim.views.text import aligned, wrapped

_SIGNS = {"<=": "≤", ">=": "≥"}


def limits_headline(result: Result) -> str:
    """One sentence that starts with PASS or FAIL; "" if the case has no limits."""
    count, failed = len(result.limits), [check for check in result.limits if not check.met]
    if not count:
        return ""
    if result.status != "ok":
        return "FAIL: the run did not finish, so it meets no limit."
    if not failed:
        every = {1: "the limit is", 2: "both limits are"}.get(count, f"all {count} limits are")
        return f"PASS: {every} met."
    if count == 1:
        return "FAIL: the limit is not met."
    return f"FAIL: {len(failed)} of {count} limits {'is' if len(failed) == 1 else 'are'} not met."


def limit_rows(result: Result) -> list[tuple[str, ...]]:
    """For each limit: pass or FAIL, its label, the run's value, the bound and the margin."""
    return [
        (
            "pass" if check.met else "FAIL",
            field_label(check.field),
            "-" if check.value is None else show(check.value, check.field, _digits(check)),
            bound_text(check),
            margin_text(check) if result.status == "ok" else "",
        )
        for check in result.limits
    ]


def bound_text(check: LimitCheck) -> str:
    return f"{_SIGNS[check.relation]} {show(check.limit, check.field, 6)}"


def margin_text(check: LimitCheck) -> str:
    if check.margin is None:
        return "the run has no such value"
    entry = quantity(check.field)
    size = show(abs(check.margin), entry.as_difference() if entry.unit == "K" else entry, 3)
    if check.met:
        return f"{size} to spare"
    return f"{size} too {'high' if check.relation == '<=' else 'low'}"


def _digits(check: LimitCheck) -> int:
    """Enough that a value just beyond its limit does not read as the limit itself."""
    limit = show(check.limit, check.field, 6)
    return next(
        (n for n in range(4, 9) if check.met or show(check.value, check.field, n) != limit), 9
    )


def limits_text(result: Result) -> str:
    """The headline and the table, for the terminal; "" if the case has no limits."""
    if not result.limits:
        return ""
    return "\n".join([wrapped(limits_headline(result)), *aligned(limit_rows(result))])
