"""One run, from a case to its `Result`."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from tubesim.case import Case, CaseLike, Section, load_case
from tubesim.case.ties.outline import ties_of
from tubesim.case.ties.scenarios import in_scenario, without_scenarios
from tubesim.correlations.catalogue import Model
from tubesim.correlations.failures import explain_failure
from tubesim.correlations.point import Point
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.results.lazy import Lazy, once
from tubesim.results.mappings import Summary
from tubesim.results.result import Result
from tubesim.run.driver import solve_case
from tubesim.run.fields import find_field, must_be_requested, requested_fields
from tubesim.run.limits import checks_of, refuse_unknown_limits
from tubesim.run.lone_channel import LoneRun, solve_lone_channel
from tubesim.run.models import ids_of, outside_ids
from tubesim.run.parts import footprint_within, nested_summary, parts_of
from tubesim.run.profile import Route, points_of, profile_along, route_of, supercritical_point_of
from tubesim.run.published import published_within
from tubesim.run.requests import meet_requests
from tubesim.run.solution import Node, Solution
from tubesim.run.start import Start, first_difference, refuse_unlike_start, state_in
from tubesim.run.statuses import IS_ABANDONED, STATUSES, SUSPECTS, sentence
from tubesim.run.summary import Summaries
from tubesim.run.verdict import failed_checks
from tubesim.run.warnings.collect import warnings_of
from tubesim.run.warnings.convergence import largest_residual
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.march.bounds import boiling_quality
from tubesim.waiting import progress

_LAZY_FIELDS = [n for c in Result.__mro__ for n, f in vars(c).items() if isinstance(f, Lazy)]


def simulate(
    case: CaseLike, start: Result | None = None, *, fields: str | Sequence[str] | None = None
) -> Result:
    """Solve a case, and give its summary, its profile and its warnings.

    Parameters
    ----------
    case : Case, path or mapping
        A loaded case, a case file, or the same nested mapping.
    start : Result, optional
        The result of a case with the same parts, from whose state to start. That saves time, and
        reaches the same steady state where there is only one. A result from a file saves none.
    fields : str or sequence of str, optional
        Those to compute that are otherwise left out: "decay_ratio", which brings the other fields
        of the least damped mode, or "ledinegg_slope". A limit on a field asks for it too.

    Returns
    -------
    Result
        In SI units. Physics that ends early is its `status`; bad input raises `InputError`.
        It is that of the case as it is written, and its `scenarios` has each `[[scenario]]`.

    Examples
    --------
    >>> import tubesim
    >>> result = tubesim.simulate(tubesim.load_example("microtube"))
    >>> result.status, round(result.summary["pressure_drop"], -2)  # Pa
    ('ok', 7800.0)
    """
    return _simulated(case, start, fields, False)


def simulate_for_a_verdict(
    case: CaseLike, fields: Sequence[str] = (), start: Result | None = None
) -> Result:
    """As `simulate`, and with the least damped mode wherever the flow is free to oscillate."""
    return _simulated(case, start, fields, True)


def _simulated(case: CaseLike, start: Result | None, fields: Any, where_free: bool) -> Result:
    checked = load_case(case)
    try:
        asked = () if fields is None else requested_fields(checked, fields)
        refuse_unknown_limits(checked)
        if start is not None:
            refuse_unlike_start(checked, start)
        if not checked.scenario:
            return _solved(without_scenarios(checked), start, asked, where_free)
        with progress.subtask("Solving", 1 + len(checked.scenario), "scenarios") as solved:
            result, scenarios = _solved(without_scenarios(checked), start, asked, where_free), {}
            for name, own in ties_of(checked).scenarios.items():
                solved.advance()
                earlier = start.scenarios.get(name) if start else None
                is_alike = earlier and not first_difference(own, earlier)
                with in_scenario(name):
                    scenarios[name] = _solved(own, earlier if is_alike else None, asked, where_free)
        return result._with(case=checked.to_dict, scenarios=scenarios)
    except InputError as error:
        if not isinstance(case, str | os.PathLike):
            raise
        raise error.within(case) from None


def _solved(case: Case, start: Result | None, asked: Sequence[str], where_free: bool) -> Result:
    names = [*asked, *(limit.field for limit in case.limits if must_be_requested(limit.field))]
    if not names and (lone := solve_lone_channel(case)):
        return _lone_result(lone)
    solution = _from(start, case)
    meet_requests(solution, [find_field(case, name) for name in names], where_free)
    return result_of(solution)


def _lone_result(lone: LoneRun) -> Result:
    """With its summary. The rest is that of `result_of`, which is called when any is first read."""
    whole = once(lambda: result_of(lone.solution(), lone.summary))
    lazy: dict[str, Any] = {name: partial(_field_of, whole, name) for name in _LAZY_FIELDS}
    return Result(
        status="ok",
        message="",
        summary=lone.summary,
        route=(lone.path,),
        _start=Start(lone.layout, None),
        **lazy,
    )


def _field_of(result: Callable[[], Result], name: str) -> Any:
    return getattr(result(), name)


def _from(start: Result | None, case: Case) -> Solution:
    if start and start.status == "ok" and (state := state_in(start)):
        warm = solve_case(case, start=state)
        if not warm.status[0]:  # a poor start must not be taken for the case's own failure
            return warm
    return solve_case(case)


def result_of(solution: Solution, summary: Summary | None = None) -> Result:
    """Of a solution that holds one run, whose `summary` may be known already."""
    summaries, root, status = Summaries(solution), solution.root, int(solution.status[0])
    route = route_of(summaries, root, 0)
    sections = [node.section for node, _ in route if node.section]
    limits, published = solution.case.limits, once(partial(published_within, solution, root))
    whole: dict[str, Any] = {
        "case": solution.case.to_dict,
        "status": STATUSES[status][0],
        "message": _starving(solution) + _message(summaries, route, status) if status else "",
        "warnings": once(partial(warnings_of, summaries)),
    }
    result: Result = Result(
        **whole,
        models=partial(_models_of, solution, sections[0]),
        model_reasons=lambda: published().reasons,
        published_models=lambda: published().ids,
        summary=summary or nested_summary(summaries, root),
        route=tuple(section.path for section in sections),
        profile=partial(profile_along, summaries, route),
        footprint=footprint_within(summaries, root),
        parts=partial(parts_of, summaries, whole),
        limits=lambda: checks_of(limits, result) + failed_checks(solution),
        _start=Start(solution.layout, solution.state),
        _channel_warnings=partial(warnings_of, summaries, of_channels=True),
    )
    return result


def _models_of(solution: Solution, first: Section) -> dict[str, str]:
    """Those of the first section, and those outside any exchanger."""
    models = ids_of(first)
    if not solution.fluid.is_blend:
        models.pop("mixture", None)
    if not solution.fluid.has_supercritical_table:
        models.pop("supercritical", None)
    for node in solution.root.walk():
        models |= {kind: id for kind, id in outside_ids(node.outside).items() if kind not in models}
    return models


def _message(summaries: Summaries, route: Route, status: int) -> str:
    """Why the run ended, and where."""
    solution = summaries.solution
    entered = [(node, lane) for node, lane in route if node.component.entered[lane]]
    header = next(filter(None, (n.ended_outside_its_children() for n in solution.root.walk())), "")
    if IS_ABANDONED[status]:
        residual = largest_residual(solution, 0) if STATUSES[status][0] == "not_converged" else ""
        place = header or _culprit(solution, entered, status)
        return f"{sentence(status, place)} {residual}".strip()
    if header:
        return sentence(status, header)
    if not entered:
        return sentence(status, " at the inlet")
    node, lane = entered[-1]
    if status in statuses.BEYOND_THE_MODEL:
        return sentence(status, f" in {node.path}" if "." in node.path else "")
    stream = node.component.outlet
    pressure = show(float(stream.pressure[lane]), "pressure")
    if status == statuses.CHOKED_ABOVE_OUTLET_PRESSURE:
        flow = show(float(solution.root.component.inlet.mass_flow[0]), "mass_flow")
        advice = " With flow.back_pressure, that critical flow is the answer."
        is_driven = solution.case.flow.pressure_drop is not None and not solution.case.flow.loop
        return sentence(status, f": {flow} leaves at {pressure}") + advice * is_driven
    within = f" in {node.path}" if "branch." in node.path else ""
    within += f" ({node.tap})" if node.tap else ""
    if not isinstance(node.component, Channel):
        place = within or f' in "{node.name}"'
        return sentence(status, f"{place}, which it enters at {pressure}")
    run = node.component.runs[lane]
    if status in SUSPECTS:
        _blame_plug_in(node, run, status)
    z = show(float(summaries.starts[node][lane] + run["z"]), "z")
    length = show(float(summaries.along[solution.root]["length"][0]), "z")
    return sentence(status, f"{within} at z = {z} of {length}, at {pressure}")


def _starving(solution: Solution) -> str:
    """The start of the message, if the run ended as the flow left a sharing that would not hold."""
    blocks = (part for part in solution.root.component.walk() if isinstance(part, Parallel))
    if not any(block.is_uneven[0] for block in blocks):
        return ""
    return (
        "The parallel channels cannot share the flow evenly, and one starves; `tubesim stability` "
        "gives the inlet restriction that cures it. "
    )


def _culprit(solution: Solution, entered: Route, status: int) -> str:
    """The part to blame for a status that leaves nothing to show, in brackets; or nothing."""
    culprits = [
        node.children[0 if node.groups else path]
        for node in solution.root.walk()
        if isinstance(node.component, Parallel) and (path := node.component.unbalanced_path[0]) >= 0
    ]
    if status == statuses.SHARING_CHOKES:
        culprits = [node for node, lane in entered if node.component.outlet.status[lane]]
    return f" ({culprits[-1].path})" if culprits and "." in culprits[-1].path else ""


def _blame_plug_in(node: Node, run: Any, status: int) -> None:
    """A user's model that gives no value is bad input. Replaying it in Python gives the reason."""
    assert node.models is not None
    models, idle = node.models.by_kind, "boiling" if run["failed_flux"] < 0 else "condensation"
    is_above = run["end_pressure"] > node.component.table.constants["p_max"][0]
    if is_above and not models["supercritical"].built_in:
        sample = supercritical_point_of(node.component.table, run)
        raise _failed_plug_in(models["supercritical"], sample)
    for kind in SUSPECTS[status]:
        if kind != idle and kind in models and not models[kind].built_in:
            pressure, quality = (
                np.array([run["end_pressure"]]),
                boiling_quality(run["failed_quality"]),
            )
            sample = points_of(node.component.table, run, pressure, quality, run["failed_flux"])
            sample["wall_superheat"], sample["position"] = 1.0, run["z"] + run["diameter"]
            raise _failed_plug_in(models[kind], sample)


def _failed_plug_in(model: Model, sample: np.ndarray) -> InputError:
    names, key = sample.dtype.names or (), f"models.{model.kind}"
    point = Point(*(sample[name][0] if name in names else 0.0 for name in Point._fields))
    return InputError(explain_failure(model, point)).within(key, key)
