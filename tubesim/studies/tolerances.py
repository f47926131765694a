"""What is uncertain in a case: the user's tolerances, and the scatter of its correlations."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from tubesim.case import Case, Section, describe_key, layout_of, sections, with_columns
from tubesim.case.keys.kinds import as_typed
from tubesim.case.paths.key_paths import key_path
from tubesim.case.paths.leaves import leaves
from tubesim.case.places import Place
from tubesim.case.ties.outline import ties_of
from tubesim.case.ties.scenarios import every_case
from tubesim.correlations.catalogue import Model
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show, to_si
from tubesim.results import Result
from tubesim.run.draws import RESTRICTION, instances, reach_of
from tubesim.run.solution import Solution
from tubesim.studies.disagreement import Factor, factor_among, ratios_in_run
from tubesim.studies.sections import models_in_play

ASSUMED_SCATTER = 0.3  # for a model that has no published one
ASSUMED_BESIDE_PANEL = 0.25  # the same, where the disagreement of other models is counted too
_COVERAGE = float(ndtri(0.975))
_MEANINGS = {"": "normal, 95 %", "sigma": "normal, one sigma", "uniform": "uniform"}
_TOLERANCE = re.compile(r"(?:±|\+/?-)?\s*(.*?)\s*(%?)[\s,]*(sigma|uniform)?", re.I | re.DOTALL)
_EACH = re.compile(r"[\s,]*(?<![a-z])each\b", re.I)
MOST_INSTANCES = 500  # copies and tubes that one tolerance tells apart
_MULTIPLIERS = {
    "boiling": "htc_multiplier",
    "condensation": "htc_multiplier",
    "supercritical": "htc_multiplier",
    "friction": "friction_multiplier",
    "dryout": "dryout_multiplier",
    "chf": "chf_multiplier",
}


class Tolerance(NamedTuple):
    name: str  # the dotted key
    quantity: str
    nominal: float
    width: float  # in SI
    shape: str  # a key of `_MEANINGS`
    is_each: bool = False  # it is drawn for each channel or copy apart
    reach: Mapping[Place, str] = {}  # see `draws.reach_of`
    is_common: bool = False  # several channels or copies take one draw of it

    @property
    def meaning(self) -> str:
        width = show(self.width, quantity(self.quantity).as_difference(), 3)
        how = ", each channel or copy apart" if self.is_each else ""
        how += ", all together" if self.is_common else ""
        return f"{show(self.nominal, self.quantity)} ± {width} ({_MEANINGS[self.shape]}){how}"

    def values(self, scores: np.ndarray) -> np.ndarray:
        """At these standard normal scores."""
        if self.shape == "uniform":
            return self.nominal + self.width * (2 * ndtr(scores) - 1)
        return self.nominal + self.width * scores / (1 if self.shape == "sigma" else _COVERAGE)


class Scatter(NamedTuple):
    """One factor on a model's value, the same wherever the model is used."""

    name: str
    model: Model
    keys: dict[str, float]  # the multipliers that carry it, with the case's own calibration
    others: Mapping[str, Any] = {}  # the value of each model that it is set against, over its own

    @property
    def error(self) -> float:
        assumed = ASSUMED_BESIDE_PANEL if self.others else ASSUMED_SCATTER
        return assumed if self.model.scatter is None else self.model.scatter

    @property
    def factor(self) -> Factor:
        return factor_among(self.others, log_deviation(self.error))

    @property
    def meaning(self) -> str:
        basis = "assumed: none is published" if self.model.scatter is None else "published"
        own = f"{self.model.id}, {100 * self.error:.3g} % mean absolute error ({basis})"
        if not self.others:
            return own
        low, high = self.interval
        return f"{own}; with {len(self.others)} other models, a factor of {low:.2f} to {high:.2f}"

    @property
    def interval(self) -> tuple[Any, Any]:
        """The factors between which 95 % of the values lie."""
        return self.values(-_COVERAGE), self.values(_COVERAGE)

    def values(self, scores: Any) -> Any:
        mean, deviation = self.factor
        return np.exp(mean + deviation * scores)


Source = Tolerance | Scatter


def log_deviation(error: float) -> float:
    """The σ of ln m for which a log-normal m of median 1 has this mean of |m − 1|."""
    return float(brentq(lambda s: math.exp(s * s / 2) * math.erf(s / math.sqrt(2)) - error, 0, 10))


def tolerances_in(case: Case, typed: Mapping[str, Any]) -> dict[str, list[Tolerance]]:
    """For each scenario, the tolerances about its own values. It need not have every key."""
    if not isinstance(typed, Mapping):
        raise InputError('Give the tolerances as a mapping, such as {"flow.mass_flux": "2 %"}.')
    cases = every_case(case)
    found: dict[str, dict[str, Tolerance]] = {name: {} for name in cases}
    for key, value in typed.items():
        faults = []
        for name, own in cases.items():
            try:
                tolerance = _read(own, key, value)
            except _NoValueError as error:
                faults.append(error)
                continue
            if found[name].setdefault(tolerance.name, tolerance) is not tolerance:
                raise InputError(f"{tolerance.name} has two tolerances. Keep one.")
        if len(faults) == len(cases):
            raise InputError(str(faults[0]))
    return {name: list(own.values()) for name, own in found.items()}


class _NoValueError(InputError):
    """There is nothing for a tolerance to vary, though in another scenario there may be."""


def _read(case: Case, key: str, typed: Any) -> Tolerance:
    name = key_path(case, key, None).parameter
    if name in case.parameters and all(use.name != name for use in ties_of(case).uses):
        raise _NoValueError(f'{key}: No key has the value "${name}", so it changes nothing.')
    info, known = describe_key(case, key), _nominals(case)
    if info.key not in known and info.key.endswith("interface_resistance"):
        info = describe_key(case, key, "1 K cm2/W")
    try:
        if info.kind != "real":
            raise InputError("Only a key that takes any real number can have one.")
        if any(leaf.key == info.key and isinstance(leaf.value, tuple) for leaf in leaves(case)):
            raise InputError("The case gives a list here, and only a single number can have one.")
        if info.key not in known:
            table = info.key.rpartition(".")[0]
            near = [name for name in known if name.rpartition(".")[0] == table] or list(known)
            raise _NoValueError(
                f"The case does not give this key. It gives {', '.join(near[:12])}."
            )
        amount, is_each = _EACH.subn("", typed[:200], 1) if isinstance(typed, str) else (typed, 0)
        blank = Tolerance(info.key, info.quantity, known[info.key], 0.0, "", bool(is_each))
        return _with_reach(case, _parsed(blank, amount, info))
    except InputError as error:
        raise type(error)(f"The tolerance {as_typed(typed)} of {key}: {error}") from None


def _with_reach(case: Case, tolerance: Tolerance) -> Tolerance:
    reach = reach_of(case, tolerance.name, tolerance.nominal)
    parts = [part for part, _ in islice(instances(layout_of(case), reach), MOST_INSTANCES + 1)]
    plates = [part for part in parts if isinstance(part, Section) and reach[part.place]]
    if not tolerance.is_each:
        is_of_hardware = "models" not in tolerance.name.split(".")
        return tolerance._replace(is_common=is_of_hardware and (len(parts) > 1 or bool(plates)))
    if not parts:
        raise InputError('The whole case has only one value of this key. Leave out "each".')
    if len(parts) > MOST_INSTANCES:
        raise InputError(f"It would tell more than {MOST_INSTANCES} copies and tubes apart.")
    if any(part.channel.outlet_keys() and reach[part.place] != RESTRICTION for part in plates):
        raise InputError('The channels of a tapered heat sink cannot differ. Leave out "each".')
    if any(isinstance(part, Section) and part.partner for part in parts):
        raise InputError('The tubes of an exchange cannot be told apart. Leave out "each".')
    return tolerance._replace(reach=reach)


def _parsed(blank: Tolerance, typed: Any, info: Any) -> Tolerance:
    match = _TOLERANCE.fullmatch(typed.strip()[:200]) if isinstance(typed, str) else None
    amount, percent, shape = match.groups("") if match else (typed, "", "")
    entry = quantity(blank.quantity)
    if percent and entry.unit == "K" and not entry.difference:
        raise InputError('A percentage of a temperature depends on its scale. Write "0.2 K".')
    if percent and not blank.nominal:
        raise _NoValueError("The value is 0, and so is any percentage of it. Give an amount.")
    if percent:
        width = to_si(amount, "relative") / 100 * abs(blank.nominal)
    else:
        width = to_si(amount, entry.as_difference())
    if width < 0:
        raise InputError("It is the half-width of an interval, so it cannot be negative.")
    if info.declared.positive and width >= blank.nominal:
        raise InputError(
            f"It is no smaller than the value, {show(blank.nominal, entry)}, which must stay "
            'positive. A bare number is in SI; give a unit, or a percentage such as "2 %".'
        )
    return blank._replace(width=width, shape=shape.lower())


def _nominals(case: Case) -> dict[str, float]:
    """The numbers of a case, with those that its sections inherit or have by default."""
    found = list(leaves(case))
    for section in sections(case):
        for name in ("channel", "models"):
            found += leaves(getattr(section, name), section.place.within(name))
    defaults = {f"models.{name}": 1.0 for name in _MULTIPLIERS.values()}
    numbers = {leaf.key: leaf.value for leaf in found if isinstance(leaf.value, float)}
    return defaults | {k: v for k, v in numbers.items() if not k.startswith("sensors.")}


def with_disagreement(scatter: Scatter, solution: Solution) -> Scatter:
    """Set a model against others, unless a multiplier shows that the user has calibrated it."""
    if any(calibration != 1 for calibration in scatter.keys.values()):
        return scatter
    return scatter._replace(others=ratios_in_run(solution, scatter.model))


def scatters(case: Case, base: Result, tolerances: list[Tolerance]) -> Iterator[Scatter]:
    """A tolerance on a multiplier takes the place of the scatter wherever it reaches."""
    probe = with_columns(case, {t.name: [t.nominal] for t in tolerances})
    varied = {section.place: section.models for section in sections(probe)}
    taken: set[str] = set()  # boiling and condensation share a multiplier

    def free_keys(multiplier: str, users: list[Section]) -> Iterator[tuple[str, float]]:
        for section in users:
            key, value = section.place.key(f"models.{multiplier}"), varied[section.place]
            if key not in taken and not np.ndim(getattr(value, multiplier)):
                taken.add(key)
                yield key, getattr(value, multiplier)

    in_play = models_in_play(case, base)
    for model, users in in_play.items():
        if model.kind not in _MULTIPLIERS:
            continue
        if keys := dict(free_keys(_MULTIPLIERS[model.kind], users)):
            alone = sum(other.kind == model.kind for other in in_play) == 1
            yield Scatter(f"{model.kind}_model" + ("" if alone else f".{model.id}"), model, keys)
