"""A run against its limits, in words: pass or fail, and each margin."""

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import LimitCheck, Result
from tubesim.views.labels import field_label, part_label
from tubesim.views.text import aligned, wrapped

_SIGNS = {"<=": "≤", ">=": "≥"}


def may_oscillate(result: Result) -> bool:
    return any(warning.code == "oscillation" for warning in result.warnings)


def limits_headline(result: Result) -> str:
    """One sentence that starts with PASS or FAIL; "" if there is nothing to judge."""
    own = [check for check in result.limits if not check.reason]
    count, failed = len(own), sum(not check.met for check in own)
    if not result.limits:
        return ""
    if result.status != "ok":
        return "FAIL: the run did not finish, so it meets no limit."
    if failed:
        some = f"{failed} of {count} limits {'is' if failed == 1 else 'are'}"
        limits = f"{'the limit is' if count == 1 else some} not met"
    else:
        every = {1: "the limit is", 2: "both limits are"}.get(count, f"all {count} limits are")
        limits = f"{every} met"
    if count == len(result.limits) and not failed and may_oscillate(result):
        return f"PASS, but it may oscillate: {limits}, if the flow stays steady."
    if count == len(result.limits):
        return f"{'FAIL' if failed else 'PASS'}: {limits}."
    besides = f", {'and' if failed else 'though'} {limits}" if count else ""
    return f"FAIL: it would not hold on real hardware{besides}."


def check_label(check: LimitCheck, result: Result) -> str:
    """The field of a limit, or what would happen to the hardware and where."""
    if not check.reason:
        return field_label(check.field, result.parts)
    path = check.field.rpartition(".")[0]
    return f"{check.reason}, {part_label(path, result.parts)}" if path else check.reason


def limit_rows(result: Result) -> list[tuple[str, ...]]:
    """For each limit: pass or FAIL, its label, the run's value, the bound and the margin."""
    return [
        (
            "pass" if check.met else "FAIL",
            check_label(check, result),
            "-" if check.value is None else show(check.value, check.field, _digits(check)),
            bound_text(check),
            margin_text(check) if result.status == "ok" else "",
        )
        for check in result.limits
    ]


def bound_text(check: LimitCheck) -> str:
    return f"{_SIGNS[check.relation]} {show(check.limit, check.field, 4 if check.reason else 6)}"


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
    """The headline and the table, for the terminal; "" if there is nothing to judge."""
    if not result.limits:
        return ""
    return "\n".join([wrapped(limits_headline(result)), *aligned(limit_rows(result))])
