"""The names of CoolProp's incompressible liquids: "PG25", "MEG-30%" and "INCOMP::T66"."""

import json
import re
from functools import cache
from typing import Any, NamedTuple

from tubesim.fluids.liquid_descriptions import PURE_LIQUIDS, SOLUTES, described
from tubesim.fluids.stored import fingerprint, stored_from_coolprop
from tubesim.quantities.errors import InputError, did_you_mean, quoted

_NUMBER = r"\d*\.?\d+(?:E-?\d+)?"
_PREFIX = re.compile(r"^\s*INCOMP\s*::", re.IGNORECASE)
_SOLUTION = re.compile(rf"([A-Z]\w*?)[-\s]*(?:({_NUMBER})\s*%|\[\s*({_NUMBER})\s*\])", re.I)
_GLYCOL = re.compile(rf"([EP]G)[-\s]*({_NUMBER})\s*%?", re.IGNORECASE)  # by volume, as it is sold
_ASHRAE_GLYCOLS = {"EG": "AEG", "PG": "APG"}
_UNUSABLE = {  # in a channel; a secondary stream needs only a specific heat
    r"Air|Example.*|Food.*": "it is not a heat transfer liquid",
    r"Ice.*": "it is a slurry of ice, which the models of a liquid do not describe",
    r"LiqNa": "its data run on to the critical point, where no liquid is incompressible",
    r"HFE": "its conductivity in CoolProp is about 15 times that of a hydrofluoroether",
}
EXAMPLES = '"PG25" is 25 % propylene glycol by volume, and "MEG-30%" 30 % ethylene glycol by mass.'


class LiquidName(NamedTuple):
    substance: str  # CoolProp's name for it: "APG"
    fraction: float | None  # of a solution
    basis: str  # what that fraction is of: "mass" or "volume"; "" for a pure liquid
    label: str  # as people write it: "PG25"

    @property
    def in_coolprop(self) -> str:
        return f"INCOMP::{self.substance}" + ("" if self.fraction is None else f"[{self.fraction}]")

    @property
    def composition(self) -> str:
        """Such as "25 % propylene glycol in water, by volume", or "Therminol 66"."""
        if self.fraction is None:
            return described(self.substance, PURE_LIQUIDS)
        solute = described(self.substance, SOLUTES) or self.substance
        return f"{100 * self.fraction:g} % {solute} in water, by {self.basis}"


def _list_coolprop() -> bytes:
    from CoolProp.CoolProp import AbstractState, PropsSI, get_global_param_string

    pure, solutions = (
        get_global_param_string(f"incompressible_list_{kind}").split(",")
        for kind in ("pure", "solution")
    )
    ranges = {
        name: [
            "volume" if AbstractState("INCOMP", name).using_volu_fractions() else "mass",
            *(PropsSI(f"fraction_{end}", f"INCOMP::{name}") for end in ("min", "max")),
        ]
        for name in solutions
    }
    return json.dumps(dict.fromkeys(pure) | ranges).encode()


@cache
def substances() -> dict[str, Any]:
    """By name: None for a pure liquid, and for a solution its basis, least and most fraction."""
    key = fingerprint("liquid names")
    return dict(json.loads(stored_from_coolprop(key, "Listing CoolProp's liquids", _list_coolprop)))


def why_unusable(substance: str) -> str:
    """Why it cannot be a channel's fluid; "" if nothing is known against it."""
    return next((why for names, why in _UNUSABLE.items() if re.fullmatch(names, substance)), "")


def usable_liquids(basis: str) -> list[str]:
    """The solutions whose fraction is by "mass" or by "volume"; with "", the pure liquids."""
    found = [name for name, facts in substances().items() if (facts or [""])[0] == basis]
    return sorted(name for name in found if not why_unusable(name))


def find_liquid(typed: str) -> LiquidName | None:
    """The liquid with this name, or None if the name has the form of another kind of fluid."""
    name, prefixed = _PREFIX.subn("", typed)
    name = name.strip()
    if glycol := _GLYCOL.fullmatch(name):
        kind, percent = glycol[1].upper(), float(glycol[2])
        return _solution(typed, _ASHRAE_GLYCOLS[kind], percent / 100, f"{kind}{percent:g}")
    solution = _SOLUTION.fullmatch(name)
    if not (prefixed or (solution and solution[2])):
        return None
    stem = solution[1] if solution else name
    substance = next((known for known in substances() if known.lower() == stem.lower()), None)
    if substance is None:
        kind = "brines" if solution else "liquids"
        hint = did_you_mean(stem, substances())
        raise InputError(f"{quoted(typed)} is not one of CoolProp's {kind}.{hint} {EXAMPLES}")
    if substances()[substance] is None:
        if solution:
            raise InputError(f'{substance} takes no fraction. Write "INCOMP::{substance}".')
        return LiquidName(substance, None, "", f"INCOMP::{substance}")
    if not solution:
        basis, least, most = substances()[substance]
        raise InputError(
            f"{substance} is a solution, so it needs its fraction by {basis}, as in "
            f'"{substance}-{50 * (least + most):.0f}%".'
        )
    fraction = float(solution[3]) if solution[3] else float(solution[2]) / 100
    return _solution(typed, substance, fraction, f"{substance}-{100 * fraction:g}%")


def _solution(typed: str, substance: str, fraction: float, label: str) -> LiquidName:
    basis, least, most = substances()[substance]
    fraction = round(fraction, 12)
    if not least <= fraction <= most:
        raise InputError(
            f"{quoted(typed)}: {substance} is known from {100 * least:g}% to {100 * most:g}%, "
            f"by {basis}."
        )
    return LiquidName(substance, fraction, basis, label)
