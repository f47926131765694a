"""Tolerances and the correlations' scatter, carried through a run by quasi-Monte Carlo."""

import math
from collections import Counter
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc, rankdata

from tubesim.case import Case, CaseLike, as_case
from tubesim.case.keys import as_typed
from tubesim.numerics.cache import announce
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.results import Result
from tubesim.run.columns import run_columns
from tubesim.run.simulate import simulate
from tubesim.run.solution import is_grouped
from tubesim.run.summary import FIELDS
from tubesim.studies.anatomy import every_section
from tubesim.studies.spread import PERCENTILES, Failure, Uncertainty
from tubesim.studies.tolerances import Scatter, Source, Tolerance, read_tolerances, scatters

FEWEST_SAMPLES, MOST_SAMPLES = 16, 1_000_000
_SAMPLES, _GROUPED_SAMPLES = 1024, 128
_ROWS_AT_ONCE = 4096
_BAND_STATIONS = 500_000  # of all the samples that the bands are made from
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
    samples: int | None = None,
    seed: int = 0,
) -> Uncertainty:
    """How far a run's results may be off, given `tolerances` and the correlations' `scatter`.

    `tolerances` maps dotted keys to an amount ("20 um") or a percentage ("2 %"): the half-width
    of the 95 % interval of a normal distribution. With "sigma" after it, it is the standard
    deviation, and with "uniform" the limit of an even distribution. All are independent.

    The boiling, condensation, friction, dryout and CHF models each get one log-normal factor with
    their published mean absolute error, or an assumed 30 % if they have none. A tolerance on a
    multiplier, such as `models.htc_multiplier`, takes that factor's place.

    There are 1,024 `samples` by default, or 128 with branches or a power map, which are slow.
    """
    checked = as_case(case)
    if samples is None:
        samples = _GROUPED_SAMPLES if is_grouped(checked) else _SAMPLES
    count = _whole("samples", samples, FEWEST_SAMPLES, MOST_SAMPLES)
    seed = _whole("seed", seed, 0, 2**63)
    given = read_tolerances(checked, {} if tolerances is None else tolerances)
    base = simulate(checked)
    sources: list[Source] = [*given, *(scatters(checked, base, given) if scatter else ())]
    if not sources:
        raise InputError("Nothing is uncertain. Give a tolerance, or leave the scatter on.")
    if is_grouped(checked):
        announce(f"Solving {count} samples one at a time, because the channels share their flow.")

    points = qmc.Sobol(len(sources), rng=seed).random_base2(math.ceil(math.log2(count)))[:count]
    scores = ndtri(np.clip(points, 1e-12, None))
    drawn = {source.name: source.values(z) for source, z in zip(sources, scores.T, strict=True)}
    runs, profiles = _run(checked, sources, drawn, count)
    done = (runs["status"] == "ok").to_numpy()
    table = pd.concat([pd.DataFrame(drawn), runs], axis=1)
    units = {
        s.name: quantity(s.quantity).unit if isinstance(s, Tolerance) else "-" for s in sources
    }
    table.attrs["units"] = units | {name: quantity(name).unit for name in FIELDS}
    judged = done.any() and runs["dryout_margin"].notna().any()
    return Uncertainty(
        nominal=base,
        sources={source.name: source.meaning for source in sources},
        summary=_percentiles(base, runs[done]),
        bands=_bands(profiles),
        dryout_probability=float(runs["dryout_position"][done].notna().mean()) if judged else None,
        ranking=_ranking(list(drawn), scores[done], runs[done]),
        failures=_failures(runs[~done]),
        samples=table,
        seed=seed,
    )


def _whole(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        limits = f"from {low} to {high:,}" if high <= MOST_SAMPLES else f"from {low} up"
        raise InputError(f"{name} = {as_typed(value)}: It must be a whole number {limits}.")
    return int(value)


def _run(
    case: Case, sources: list[Source], drawn: dict[str, np.ndarray], count: int
) -> tuple[pd.DataFrame, list[Profile]]:
    """A row for each sample, and the profiles of the first ones that finish."""
    columns = {s.name: drawn[s.name] for s in sources if isinstance(s, Tolerance)}
    factors = [source for source in sources if isinstance(source, Scatter)]
    columns |= {key: own * drawn[s.name] for s in factors for key, own in s.keys.items()}
    stations = case.solver.cells * len(every_section(case))
    banded = min(count, _ROWS_AT_ONCE, max(_BAND_STATIONS // stations, FEWEST_SAMPLES))
    frames, profiles = [], []
    for first in (0, *range(banded, count, _ROWS_AT_ONCE)):
        last = min(first + _ROWS_AT_ONCE, count) if first else banded
        part = {key: values[first:last] for key, values in columns.items()}
        found = run_columns(case, part, last - first, profiles=not first)
        words = {"status": found.status, "message": found.message, "warnings": found.warnings}
        frames.append(pd.DataFrame(words | found.summary))
        finished = found.status == "ok"
        profiles += [profile for row, profile in found.profiles.items() if finished[row]]
    runs = pd.concat(frames, ignore_index=True)
    for source in factors:
        for name in ("critical_heat_flux", "chf_ratio") if source.model.kind == "chf" else ():
            runs[name] *= drawn[source.name]
    return runs, profiles


def _percentiles(base: Result, finished: pd.DataFrame) -> pd.DataFrame:
    """Of the samples in which a value occurs; `share` says how many those are."""
    rows = {}
    for name in FIELDS:
        if len(values := finished[name].dropna()):
            levels = np.percentile(values, list(PERCENTILES.values()))
            rows[name] = [base.summary[name], *levels, len(values) / len(finished)]
    names = ["nominal", *PERCENTILES, "share"]
    return pd.DataFrame(list(rows.values()), list(rows), names, dtype=float)


def _bands(profiles: list[Profile]) -> dict[str, pd.DataFrame]:
    """Face by face, so that a length with a tolerance compares like places."""
    if not profiles:
        return {}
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
    return bands


def _ranking(names: list[str], scores: np.ndarray, finished: pd.DataFrame) -> pd.DataFrame:
    """Each source's share of each output's variance, by regression on normal scores.

    Scores of the output's ranks make the shares exact for any monotonic function of a weighted
    sum, and so for a product of powers. What they leave of 1 is interaction.
    """
    shares = {}
    for name in FIELDS:
        values = finished[name].to_numpy()
        occurs = np.isfinite(values)
        values = values[occurs]
        if len(values) < 4 * len(names) or np.ptp(values) <= _STEADY * np.abs(values).max():
            continue
        output = ndtri((rankdata(values) - 0.5) / len(values))
        output, inputs = output - output.mean(), scores[occurs] - scores[occurs].mean(axis=0)
        slopes = np.linalg.lstsq(inputs, output)[0]
        shares[name] = np.clip(slopes * (output @ inputs) / (output @ output), 0, 1)
    return pd.DataFrame(shares, names)


def _failures(failed: pd.DataFrame) -> tuple[Failure, ...]:
    found = [
        Failure(str(status), len(rows), rows["message"].mode().iloc[0])
        for status, rows in failed.groupby("status")
    ]
    return tuple(sorted(found, key=lambda failure: -failure.samples))
