"""The catalogue as users see it: plain facts about each model."""

import inspect
import math
from dataclasses import dataclass

from tubesim.correlations.catalogue import RECOMMENDED, Model, find_kind, kinds
from tubesim.correlations.microfin import MICROFIN_DEFAULTS, MICROFIN_REASON, microfin_choice
from tubesim.correlations.ranges import Span
from tubesim.quantities.units import show


@dataclass(frozen=True)
class ModelInfo:
    """One model of the catalogue, as `models` lists it.

    Attributes
    ----------
    kind, id, description, source : str
        What it predicts, its name in a case, what it is for, and where it was published.
    ranges : dict
        The lowest and highest value of each quantity in its data. They are in SI units and
        degrees, with an infinity for an open end.
    fluids, needs, misprints
        The fluids of its data, the inputs that it needs, and known errors in its printings.
    scatter : float or None
        Its published mean absolute error, as a fraction.
    grade : {"A", "B", "C"} or None
        How well its equations could be checked. Grade C is `unverified`.

    Examples
    --------
    >>> import tubesim
    >>> (model,) = [m for m in tubesim.models("boiling") if m.id == "li_wu_2010"]
    >>> model.ranges["diameter"]  # m
    (0.00016, 0.0031)
    """

    kind: str
    id: str
    description: str
    source: str
    ranges: dict[str, Span]
    fluids: str
    needs: tuple[str, ...]
    scatter: float | None  # the published mean absolute error, as a fraction
    misprints: str
    grade: str | None  # A, B or C; None for a user's model
    unverified: bool
    default: bool  # for its kind: in smooth channels, or in micro-fin tubes if `microfin`
    microfin: bool
    built_in: bool


def models(kind: str | None = None) -> list[ModelInfo]:
    """The catalogue of correlations, your own among them.

    Parameters
    ----------
    kind : str, optional
        Such as "boiling", "friction" or "chf". By default, every kind.

    Returns
    -------
    list of ModelInfo
        With their ranges in SI units. Each kind starts with its default.

    Examples
    --------
    >>> import tubesim
    >>> "zivi_1964" in [model.id for model in tubesim.models("void_fraction")]
    True
    """
    families = kinds().values() if kind is None else [find_kind(kind)]
    return [
        info
        for family in families
        for info in sorted(
            map(describe, family.entries.values()),
            key=lambda info: (not info.built_in, info.microfin, not info.default, info.id),
        )
    ]


def describe(model: Model) -> ModelInfo:
    default = MICROFIN_DEFAULTS.get(model.kind) if model.microfin else find_kind(model.kind).default
    return ModelInfo(
        kind=model.kind,
        id=model.id,
        description=" ".join((inspect.getdoc(model.function) or "").split()),
        source=model.source,
        ranges=model.valid.stated() | dict(model.outside_valid),
        fluids=model.fluids,
        needs=model.needs,
        scatter=model.scatter,
        misprints=model.misprints,
        grade=model.grade if model.built_in else None,
        unverified=model.grade == "C",
        default=model.id == default,
        microfin=model.microfin,
        built_in=model.built_in,
    )


def recommended_rows() -> list[tuple[str, str, str, str]]:
    """For each published model behind a recommended one: its kind, where, its id and why."""
    rows = []
    for kind in kinds().values():
        joined = kind.entries[kind.default].ingredients
        rows += [(kind.name, each.where, each.id, each.reason) for each in joined]
        usual, for_co2 = (microfin_choice(kind.name, fluid) for fluid in ("", "CarbonDioxide"))
        if usual:
            rows.append((kind.name, "micro-fin", usual, MICROFIN_REASON))
        if for_co2 and for_co2 != usual:
            rows.append((kind.name, "micro-fin, CO2", for_co2, MICROFIN_REASON))
    return rows


def marks(info: ModelInfo) -> list[str]:
    """What sets a model apart, in a word each."""
    flags = {
        "default": info.default,
        "micro-fin": info.microfin,
        "unverified": info.unverified,
        "plug-in": not info.built_in,
    }
    return [word for word, applies in flags.items() if applies]


def span_text(name: str, span: Span) -> str:
    """A range in engineering units: "0.5 to 2 mm"."""
    low, high = span
    if low == high:
        return show(low, name)
    if high == math.inf:
        return f"from {show(low, name)}"
    if low == -math.inf:
        return f"up to {show(high, name)}"
    first, last = show(low, name), show(high, name)
    number, _, unit = first.partition(" ")
    return f"{number if unit == last.partition(' ')[2] else first} to {last}"


def ranges_text(info: ModelInfo) -> str:
    spans = (f"{name} {span_text(name, span)}" for name, span in info.ranges.items())
    is_joined = info.id == RECOMMENDED and info.built_in
    return "; ".join(spans) or ("those of its published models" if is_joined else "none stated")
