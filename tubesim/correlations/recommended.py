"""The rules that recommend a model of each kind for a segment.

They follow from what each model was fitted to, and from the measurements of the validation page.
None reads the flow rate or the size of the heat flux, which a run may have to find.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.correlations.point import GRAVITY
from tubesim.correlations.registry import find_kind

RECOMMENDED = "recommended"


class SegmentFacts(NamedTuple):
    """What the rules read, in SI and degrees. Any but `fluid` may be an array over rows."""

    fluid: str  # its canonical name: CoolProp's, where CoolProp has it
    molar_mass: Any
    rho_l: Any  # these three are saturated, at a pressure typical of the segment
    rho_v: Any
    sigma: Any
    diameter: Any  # hydraulic; at the fin root in a micro-fin tube
    inclination: Any = 0.0
    microfin: Any = False
    heated: Any = False
    cooled: Any = False


class Condition(NamedTuple):
    words: str
    holds: Callable[[SegmentFacts], Any]


class Rule(NamedTuple):
    kind: str
    conditions: tuple[Condition, ...]  # all must hold
    model: str
    reason: str


class Recommendation(NamedTuple):
    """Text for one segment, or arrays of text for many."""

    model: Any
    reason: Any


def _density_ratio(low: float = 0.0, high: float = 1.0) -> Condition:
    words = f"ρv/ρl below {high:g}" if low == 0 else f"ρv/ρl from {low:g}"
    return Condition(words, lambda f: (f.rho_v >= low * f.rho_l) & (f.rho_v < high * f.rho_l))


def _is_confined(f: SegmentFacts) -> Any:
    """Kew and Cornwell's criterion: the capillary length exceeds half the diameter."""
    return f.sigma > GRAVITY * (f.rho_l - f.rho_v) * (f.diameter / 2) ** 2


# The data of Kim and Mudawar's models, the defaults for h and dryout, end at 6 to 6.5 mm.
_SMALL_UP_TO = 6e-3 * (1 + 1e-9)
_SMALL = Condition("up to 6 mm", lambda f: f.diameter <= _SMALL_UP_TO)
_LARGE = Condition("over 6 mm", lambda f: f.diameter > _SMALL_UP_TO)
_CONFINED = Condition("confined", _is_confined)
_LEVEL = Condition("horizontal", lambda f: abs(f.inclination) <= 10)
_RISING = Condition("rising", lambda f: f.inclination > 10)
_FINS = Condition("micro-fin", lambda f: f.microfin)
_HEATED = Condition("heated", lambda f: f.heated)
_COOLED = Condition("cooled", lambda f: f.cooled)
_WATER = Condition("water", lambda f: f.fluid == "Water")
_OTHER_FLUID = Condition("not water or CO2", lambda f: f.fluid not in ("Water", "CarbonDioxide"))
_CO2 = Condition("CO2", lambda f: f.fluid == "CarbonDioxide")
_HEAVY = Condition("over 200 g/mol", lambda f: f.molar_mass > 0.2)
_CHENG_SIZES = Condition(
    "0.6 to 10 mm", lambda f: (f.diameter > 0.6e-3 * (1 - 1e-9)) & (f.diameter <= 10.06e-3)
)
_CHENG = (_CO2, _LEVEL, _CHENG_SIZES)
_WOJTAN = (_OTHER_FLUID, _LEVEL, _LARGE)

_FOR_FINS = "fitted to micro-fin tubes"
_FOR_CO2 = "fitted to CO2 in such tubes; not checked here"
_FOR_LARGE = "fitted to such tubes; not checked here"
NO_BETTER = "the default: no other model is known to do better here"

# For each kind, the first rule that holds decides. If none does, the default stays.
# fmt: off
RULES = tuple(Rule(*row) for row in (
    ("boiling", (_FINS, _CO2), "merchant_2016",
        "the only micro-fin model fitted to CO2; not checked here"),
    *((kind, (_FINS,), model, _FOR_FINS) for kind, model in MICROFIN_DEFAULTS.items()),

    ("boiling", _CHENG, "cheng_2008", _FOR_CO2),
    ("boiling", (_LARGE,), "liu_winterton_1991",
        "fitted to large tubes, where the default reads low"),
    ("boiling", (_HEAVY, _CONFINED), "bertsch_2009",
        "fitted to confined flow; the default reads far too high for a heavy coolant"),

    ("condensation", (_LARGE,), "shah_2009", _FOR_LARGE),
    ("condensation", (_WATER,), "shah_2009",
        "fitted to water, unlike the default; not checked here"),

    ("friction", (_LARGE,), "muller_steinhagen_heck_1986", _FOR_LARGE),
    ("friction", (_SMALL, _density_ratio(high=0.002)), "zhang_hibiki_mishima_2010",
        "fitted to small channels; most models read far too high with so light a vapour"),
    ("friction", (_SMALL,), "mishima_hibiki_muller_steinhagen_mean",
        "steadier than either of its parts, on refrigerants and hydrocarbons"),

    ("void_fraction", (_LARGE, _LEVEL), "rouhani_axelsson_1970", _FOR_LARGE),
    ("void_fraction", (_LARGE, _RISING), "woldesemayat_ghajar_2007", _FOR_LARGE),

    ("dryout", _CHENG, "cheng_2008", _FOR_CO2),
    ("dryout", _WOJTAN, "wojtan_2005", _FOR_LARGE),

    ("post_dryout", _CHENG, "cheng_2008_mist", _FOR_CO2),
    ("post_dryout", (_WATER, _density_ratio(low=0.02)), "groeneveld_1973",
        "fitted to water at high pressure, where the default reads high"),

    ("chf", (_WATER, _CONFINED), "shah_1987", "the default reads high in narrow tubes"),
    ("chf", (_WATER, _density_ratio(high=0.01)), "shah_1987",
        "it errs less than the default at low pressure"),
    ("chf", (_WATER, _density_ratio(low=0.15)), "shah_1987",
        "it errs less than the default's branch for high pressure"),

    ("regime_map", (_HEATED, *_CHENG), "cheng_2008", _FOR_CO2),
    ("regime_map", (_HEATED, *_WOJTAN), "wojtan_2005", _FOR_LARGE),
    ("regime_map", (_COOLED, *_WOJTAN), "thome_2003", _FOR_LARGE),
))
# fmt: on


def recommend(kind: str, facts: SegmentFacts) -> Recommendation:
    """The model of a kind that suits a segment, and why.

    Parameters
    ----------
    kind : str
        Any kind of model, such as "boiling".
    facts : SegmentFacts
        In SI and degrees. Arrays broadcast.

    Returns
    -------
    Recommendation
        The model's id and a short reason: text, or arrays of the facts' shape if any is an array.

    Examples
    --------
    >>> r134a = SegmentFacts("R134a", 0.102, 1187.0, 37.5, 0.0074, diameter=9e-3)
    >>> recommend("boiling", r134a).model
    'liu_winterton_1991'
    """
    texts = np.array([(rule.model, rule.reason) for rule in rules_for(kind)], object)
    chosen = deciding_rule(kind, facts)
    return Recommendation(texts[chosen, 0], texts[chosen, 1])


@cache
def rules_for(kind: str) -> tuple[Rule, ...]:
    """A kind's rules in order. The last always holds, and keeps the default."""
    own = (rule for rule in RULES if rule.kind == kind)
    return (*own, Rule(kind, (), find_kind(kind).default, NO_BETTER))


def deciding_rule(kind: str, facts: SegmentFacts) -> Any:
    """The index in `rules_for(kind)` of the first rule that holds, in the facts' shape."""
    rules = rules_for(kind)
    shape = np.broadcast_shapes(*map(np.shape, facts[1:]))
    chosen = np.zeros(shape, int)
    for index, rule in reversed(list(enumerate(rules))):
        holds: Any = True
        for condition in rule.conditions:
            holds = holds & condition.holds(facts)
        np.copyto(chosen, index, where=holds)
    return chosen


def asks_for_recommended(kind: str, name: object) -> bool:
    """Whether a name means the rules. A user's own model of that name comes first."""
    return str(name).strip().lower() == RECOMMENDED and name not in find_kind(kind).entries


def rules_in_words() -> list[tuple[str, str, str, str]]:
    """Each rule's kind, conditions, model and reason, with the rules of a kind together."""
    kinds = list(dict.fromkeys(rule.kind for rule in RULES))
    return [
        (rule.kind, ", ".join(c.words for c in rule.conditions), rule.model, rule.reason)
        for rule in sorted(RULES, key=lambda rule: kinds.index(rule.kind))
    ]
