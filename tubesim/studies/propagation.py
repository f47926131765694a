"""Tolerances and the correlations' scatter, carried through a run by quasi-Monte Carlo."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc, rankdata

from tubesim.case import Case, CaseLike, describe_key, load_case, sections
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.case.ties.scenarios import every_case, in_scenario
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity, units_of
from tubesim.results import Result
from tubesim.run.cost import divides_flow, has_grid
from tubesim.run.draws import Draw, Draws
from tubesim.run.driver import solve_case
from tubesim.run.fields import requested_fields, value_in, with_requested
from tubesim.run.simulate import result_of
from tubesim.run.start import state_in
from tubesim.studies.arguments import whole_number
from tubesim.studies.sweep.api import in_memory
from tubesim.studies.sweep.engine import checked_threads
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.tasks import TEXTS, WITHIN_LIMITS
from tubesim.studies.sweep.varied import Varied
from tubesim.studies.tolerances import (
    Scatter,
    Source,
    Tolerance,
    scatters,
    tolerances_in,
    with_disagreement,
)
from tubesim.studies.uncertainty_answer import PERCENTILES, Failure, Uncertainty

FEWEST_SAMPLES, MOST_SAMPLES = 16, 1_000_000
MOST_BUILDS = 10_000  # samples, where a tolerance is drawn for each channel or copy
_SAMPLES, _GROUPED_SAMPLES = 1024, 128
_QUICK_SAMPLES, _QUICK_GROUPED_SAMPLES, _QUICK_TOLERANCE = 256, 64, 3e-3
_MOST_BANDED, _FEWEST_BANDED = 4096, 8  # samples
_BAND_STATIONS = 500_000  # of all the samples that the bands are made from
_EVEN_PLACES = 201
_BANDED = """pressure quality saturation_temperature fluid_temperature heat_flux htc void_fraction
    wall_temperature outer_wall_temperature base_temperature junction_temperature dryout_quality
    secondary_temperature""".split()  # noqa: SIM905
_STEADY = 1e-7  # an output that moves less than this share of its size only shows rounding

Profile = dict[str, np.ndarray]


def uncertainty(
    case: CaseLike,
    tolerances: Mapping[str, Any] | None = None,
    *,
    scatter: bool = True,
    disagreement: bool = True,
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    fields: str | Sequence[str] | None = None,
) -> Uncertainty:
    """How far a run's results may be off, given its tolerances and the correlations' scatter.

    Parameters
    ----------
    case : Case, path or mapping
        The nominal design. Each sample is run in every `[[scenario]]`.
    tolerances : mapping, optional
        For each dotted key, an amount ("20 um") or a percentage ("2 %"): the half-width of the
        95 % interval of a normal distribution. With "sigma" after it, it is the standard
        deviation, and with "uniform" the limit of an even distribution. All are independent.
        With "each" it is drawn for each channel or copy apart, and otherwise once for them all.
    scatter : bool
        The boiling, condensation, friction, dryout and CHF models each get one log-normal factor
        with their published mean absolute error, or an assumed 30 % if they have none. A
        tolerance on a multiplier, such as `models.htc_multiplier`, takes that factor's place.
    disagreement : bool
        Those factors move and widen to cover a few other general models as well.
    samples : int, optional
        1,024 by default, or 128 with branches, a power map or "each", which are slow.
    seed : int
        The same seed gives the same samples.
    threads : int, optional
        Every core by default.
    fields : str or sequence of str, optional
        Those of parts to add to the summary's, as in "segment.stave.saturation_temperature_drop".

    Returns
    -------
    Uncertainty
        In SI units.

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.load_example("microtube")
    >>> found = tubesim.uncertainty(case, {"heating.heat_flux": "10 %"}, scatter=False)
    >>> found.summary.loc["heat_rate", ["p2.5", "p97.5"]].round().tolist()  # W
    [37.0, 46.0]
    """
    checked = load_case(case)
    given = tolerances_in(checked, {} if tolerances is None else tolerances)
    has_each = any(tolerance.is_each for own in given.values() for tolerance in own)
    if samples is None:
        samples = _GROUPED_SAMPLES if has_each or divides_flow(checked) else _SAMPLES
    most = MOST_BUILDS if has_each else MOST_SAMPLES
    count = whole_number("samples", samples, FEWEST_SAMPLES, most)
    seed = whole_number("seed", seed, 0)
    threads = checked_threads(threads)
    of_parts = requested_fields(checked, fields)
    cases = every_case(checked)
    bases, sources = {}, {}
    for name, own in cases.items():
        with in_scenario(name):
            bases[name], sources[name] = _sources(own, given[name], scatter, disagreement)
    if not any(sources.values()):
        no_scatter = ": no model of this run has a known scatter"
        raise InputError(
            "Nothing is uncertain. Give a tolerance"
            + (f"{no_scatter}." if scatter else ", or leave the scatter on.")
        )
    scores = _scores([source for each in sources.values() for source in each], count, seed)
    found = {
        name: _propagated(own, bases[name], sources[name], scores, seed, threads, of_parts)
        for name, own in cases.items()
    }
    return _over_all(checked, found) if checked.scenario else found[AS_WRITTEN]


def _scores(sources: Sequence[Source], count: int, seed: int) -> dict[str, np.ndarray]:
    """Standard normal scores for each source. A sample is one build, the same in every scenario."""
    names = list(dict.fromkeys(source.name for source in sources))
    points = qmc.Sobol(len(names), rng=seed).random_base2(math.ceil(math.log2(count)))[:count]
    return dict(zip(names, ndtri(np.clip(points, 1e-12, None)).T, strict=True))


def _is_each(source: Source) -> bool:
    return isinstance(source, Tolerance) and source.is_each


def _over_all(case: Case, found: dict[str, Uncertainty]) -> Uncertainty:
    """That of the case as it is written, with the share of samples that pass in all."""
    own = found.pop(AS_WRITTEN)
    nominals = {name: each.nominal for name, each in found.items()}
    passes = np.all([each._passes for each in (own, *found.values())], 0)
    is_judged = any(each.pass_probability is not None for each in (own, *found.values()))
    return replace(
        own,
        nominal=own.nominal._with(case=case.to_dict, scenarios=nominals),
        pass_probability=float(passes.mean()) if is_judged else None,
        scenarios=found,
        _alone=own,
    )


def model_intervals(case: Case) -> Uncertainty | None:
    """A quick `uncertainty` from the correlations alone, for a report; None if none has a scatter.

    It has fewer samples, and neither bands nor warnings. Where a solid's grid does not set the
    steps, the samples take long ones, whose error is small beside any correlation's.
    """
    base, sources = _sources(case, [], True, True)
    if divides_flow(case) or has_grid(case):
        count = _QUICK_GROUPED_SAMPLES if divides_flow(case) else _QUICK_SAMPLES
    else:
        count, own = _QUICK_SAMPLES, case.solver.tolerance or 0.0
        case = case.updated({"solver.tolerance": max(own, _QUICK_TOLERANCE)})
    if not sources:
        return None
    return _propagated(case, base, sources, _scores(sources, count, 0), is_quick=True)


def _sources(
    case: Case, given: list[Tolerance], scatter: bool, disagreement: bool
) -> tuple[Result, list[Source]]:
    """The case's own run, and all that is uncertain in it."""
    solution = solve_case(case)
    base = result_of(solution)
    factors = list(scatters(case, base, given)) if scatter else []
    if disagreement:
        factors = [with_disagreement(factor, solution) for factor in factors]
    return base, [*given, *factors]


def _propagated(
    checked: Case,
    base: Result,
    sources: list[Source],
    every_score: Mapping[str, np.ndarray],
    seed: int = 0,
    threads: int | None = None,
    of_parts: tuple[str, ...] = (),
    is_quick: bool = False,
) -> Uncertainty:
    names = with_requested(of_parts)
    count = len(next(iter(every_score.values())))
    meanings = {source.name: source.meaning for source in sources}
    apart = tuple(
        Draw(s.name, s.values, s.reach) for s in sources if isinstance(s, Tolerance) and s.is_each
    )
    draws = Draws(apart, seed, count, np.arange(count)) if apart else None
    sources = list(filterfalse(_is_each, sources))  # those that have one value in a sample
    scores = np.reshape([every_score[source.name] for source in sources], (-1, count)).T
    drawn = {source.name: source.values(z) for source, z in zip(sources, scores.T, strict=True)}
    how = count, threads, of_parts, is_quick, draws
    runs, profiles = _run(checked, base, sources, drawn, *how)
    done = (runs["status"] == "ok").to_numpy()
    passes = runs.pop(WITHIN_LIMITS).to_numpy(bool)
    if checked.limits or not np.array_equal(passes, done):
        runs.insert(len(TEXTS), WITHIN_LIMITS, passes)
    table = pd.concat([pd.DataFrame(drawn), runs], axis=1)
    units = {
        s.name: quantity(s.quantity).unit if isinstance(s, Tolerance) else "-" for s in sources
    }
    table.attrs["units"] = units | {name: quantity(name).unit for name in names}
    judged = done.any() and runs["dryout_margin"].notna().any()
    dries = runs["dryout_position"].notna()
    return Uncertainty(
        nominal=base,
        sources=meanings,
        summary=_percentiles(base, runs[done], names),
        bands=_bands(profiles, checked.solver.tolerance is not None),
        dryout_probability=float(dries[done].mean()) if judged else None,
        pass_probability=float(passes.mean()) if WITHIN_LIMITS in runs else None,
        ranking=_ranking(list(drawn), scores[done], runs[done], names),
        failures=_failures(runs[~done]),
        samples=table,
        seed=seed,
        _passes=passes,
        _common=tuple(s.name for s in sources if isinstance(s, Tolerance) and s.is_common),
    )


def _run(
    case: Case,
    base: Result,
    sources: list[Source],
    drawn: dict[str, np.ndarray],
    count: int,
    threads: int | None,
    of_parts: tuple[str, ...],
    is_quick: bool,
    draws: Draws | None,
) -> tuple[pd.DataFrame, list[Profile]]:
    """A row for each sample, and the profiles of the first ones that finish."""
    columns = {s.name: drawn[s.name] for s in sources if isinstance(s, Tolerance)}
    factors = [source for source in sources if isinstance(source, Scatter)]
    columns |= {key: own * drawn[s.name] for s in factors for key, own in s.keys.items()}
    stations = case.solver.cells * len(sections(case))
    banded = min(count, _MOST_BANDED, max(_BAND_STATIONS // stations, _FEWEST_BANDED))

    def swept(start: int, stop: int, profiles: bool) -> pd.DataFrame:
        varied = [Varied(key, describe_key(case, key), v[start:stop]) for key, v in columns.items()]
        plan = Plan(
            case,
            varied,
            stop - start,
            None,
            profiles,
            of_parts,
            state=state_in(base),
            warns=not is_quick,
        )
        if draws:  # which has other paths than the nominal run, and so cannot start from it
            plan.state, plan.draws = None, draws.take(np.arange(start, stop))
        frame = in_memory(plan, threads, None, None)
        return frame if WITHIN_LIMITS in frame else frame.assign(within_limits=frame.status == "ok")

    stretches = [(0, count, False)] if is_quick else [(0, banded, True), (banded, count, False)]
    parts = [swept(start, stop, profiles) for start, stop, profiles in stretches if stop > start]
    runs = pd.concat(
        [part[[*TEXTS, WITHIN_LIMITS, *with_requested(of_parts)]] for part in parts],
        ignore_index=True,
    )
    finished = parts[0][parts[0]["status"] == "ok"].filter(regex=r"^profile\.")
    profiles = finished.rename(columns=lambda name: name.partition(".")[2]).to_dict("records")
    return runs, [] if is_quick else profiles


def _percentiles(base: Result, finished: pd.DataFrame, fields: Sequence[str]) -> pd.DataFrame:
    """Each field's percentiles among the samples that have it. `share` says how many those are."""
    rows = {}
    for name in fields:
        if len(values := finished[name].dropna()):
            levels = np.percentile(values, list(PERCENTILES.values()))
            rows[name] = [value_in(base, name), *levels, len(values) / len(finished)]
    names = ["nominal", *PERCENTILES, "share"]
    table = pd.DataFrame(list(rows.values()), list(rows), names, dtype=float)
    table.attrs["units"] = units_of(rows)  # of its rows
    return table


def _bands(profiles: list[Profile], chosen_steps: bool) -> dict[str, pd.DataFrame]:
    """The percentiles of each profile, face by face, so that an uncertain length compares well."""
    if not profiles:
        return {}
    if chosen_steps:
        profiles = list(map(_at_even_places, profiles))
    faces = Counter(len(profile["z"]) for profile in profiles).most_common(1)[0][0]
    alike = [profile for profile in profiles if len(profile["z"]) == faces]
    z = pd.Index(np.median([profile["z"] for profile in alike], axis=0), name="z")
    bands = {}
    for name in (name for name in _BANDED if name in alike[0]):
        values = np.array([profile[name] for profile in alike])
        levels = np.full((faces, len(PERCENTILES)), np.nan)
        values[~np.isfinite(values)] = np.nan
        usual = np.isfinite(values).mean(axis=0) >= 0.5
        if usual.any():
            levels[usual] = np.nanpercentile(values[:, usual], list(PERCENTILES.values()), 0).T
            bands[name] = pd.DataFrame(levels, z, list(PERCENTILES))
            bands[name].attrs["units"] = {"z": "m"} | dict.fromkeys(
                PERCENTILES, quantity(name).unit
            )
    return bands


def _at_even_places(profile: Profile) -> Profile:
    """A profile whose steps were chosen for a tolerance, at places that all samples share."""
    z = np.linspace(profile["z"][0], profile["z"][-1], _EVEN_PLACES)
    names = [name for name in _BANDED if name in profile]
    return {"z": z} | {name: np.interp(z, profile["z"], profile[name]) for name in names}


def _ranking(
    names: list[str], scores: np.ndarray, finished: pd.DataFrame, fields: Sequence[str]
) -> pd.DataFrame:
    """Each source's share of each output's variance, by regression on normal scores.

    Scores of the output's ranks make the shares exact for any monotonic function of a weighted
    sum, and so for a product of powers. What they leave of 1 is interaction.
    """
    shares = {}
    for name in fields:
        values = finished[name].to_numpy()
        occurs = np.isfinite(values)
        values = values[occurs]
        if not 0 < 4 * len(names) <= len(values):
            continue
        if np.ptp(values) <= _STEADY * np.abs(values).max():
            continue
        output = ndtri((rankdata(values) - 0.5) / len(values))
        output, inputs = output - output.mean(), scores[occurs] - scores[occurs].mean(axis=0)
        slopes = np.linalg.lstsq(inputs, output)[0]
        shares[name] = np.clip(slopes * (output @ inputs) / (output @ output), 0, 1)
    table = pd.DataFrame(shares, names)
    table.attrs["units"] = dict.fromkeys(shares, "-")
    return table


def _failures(failed: pd.DataFrame) -> tuple[Failure, ...]:
    found = [
        Failure(str(status), len(rows), rows["message"].mode().iloc[0])
        for status, rows in failed.groupby("status")
    ]
    return tuple(sorted(found, key=lambda failure: -failure.samples))
