"""From a name or a composition, as someone types it, to the fluid that they mean."""

import json
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from tubesim.fluids.liquid_names import EXAMPLES, find_liquid
from tubesim.fluids.stored import fingerprint, stored_from_coolprop
from tubesim.quantities.errors import InputError, did_you_mean, quoted

USE_A_FILE = (
    "Its data sheet can be used as a fluid file; "
    '"tubesim fluids R134a --template fluid.csv" writes one to start from.'
)
COOLANTS = ("FC-72", "FC-77", "HFE-7000", "HFE-7100")
_COOLANTS_BY_CAS = {"375-03-1": "HFE-7000", "163702-07-6": "HFE-7100"}
PSEUDO_PURE_BLENDS = ("R404A", "R407C", "R410A", "R507A")
# By mass. CoolProp has the components and no entry for the blend.
EXTRA_BLENDS = {"R515B": {"R1234ze(E)": 0.911, "R227EA": 0.089}}

_LABELS = {
    "CarbonDioxide": "CO2",
    "IsoButane": "Isobutane",
    "n-Propane": "Propane",
    "Novec649": "Novec 649",
    "R1224YDZ": "R1224yd(Z)",
    "R152A": "R152a",
    "R227EA": "R227ea",
    "R236EA": "R236ea",
    "R236FA": "R236fa",
    "R365MFC": "R365mfc",
}
_ALIASES = {
    "FC-72": ("Fluorinert FC-72", "PF-5060"),
    "FC-77": ("Fluorinert FC-77",),
    "HFE-7000": ("Novec 7000", "RE347mcc"),
    "HFE-7100": ("Novec 7100",),
    "Novec649": ("FK-649", "FK-5-1-12"),
    "R116": ("C2F6",),
    "R218": ("C3F8",),
    "R1224YDZ": ("R1224yd",),
    "R1233zd(E)": ("R1233zd",),
    "R1336mzz(Z)": ("R1336mzz",),
    "R507A": ("R507",),
    "Water": ("steam",),
    "n-Perfluorobutane": ("C4F10",),
    "n-Perfluorohexane": ("perfluorohexane",),
}
# Real fluids, which must not be taken for a misspelling of their neighbours.
_WITHOUT_DATA = r"(fluorinert)?fc(40|43|7[05]|8[47]|770|328[34])|(hfe|novec)7[2357]00|vertrelxf"
_SUM_TOLERANCE = 2e-3
_BACKEND = re.compile(r"\s*([\w&]+)\s*::(.*)")
_MOLE_FRACTION = re.compile(r"(.+)\[\s*(\d*\.?\d+(?:[eE]-?\d+)?)\s*\]\s*")


class Identity(NamedTuple):
    kind: str  # "pure", "blend" or "coolant"
    name: str
    label: str
    fractions: tuple[tuple[str, float], ...] = ()  # by mass, if the name does not fix them


def label_of(name: str) -> str:
    """CoolProp's name for a fluid as people write it: "CO2" for "CarbonDioxide"."""
    return _LABELS.get(name, name)


def _normalised(name: str) -> str:
    """A name without its letter case, spaces, hyphens, brackets and prefix such as HFC."""
    text = re.sub(r"[\s\-‐-―−_()]", "", unicodedata.normalize("NFKC", name)).lower()
    return re.sub(r"^(hcfc|hcfo|hfc|hfo|cfc|freon)r?(?=\d)", "r", text)


def _list_coolprop() -> bytes:
    from CoolProp.CoolProp import (
        FluidsList,
        PropsSI,
        get_aliases,
        get_fluid_param_string,
        get_global_param_string,
    )

    mixtures = get_global_param_string("predefined_mixtures")
    blends = sorted(set(re.findall(r"\b(R\d{3}[A-Z]?)\.mix", mixtures)))
    aliases = {name: get_aliases(name) for name in FluidsList()}
    masses = {name: PropsSI("molar_mass", name) for name in aliases}
    numbers = {get_fluid_param_string(name, "CAS"): name for name in aliases}
    listing = {"aliases": aliases, "blends": blends, "molar_masses": masses, "cas_numbers": numbers}
    return json.dumps(listing).encode()


@cache
def _listing() -> dict[str, Any]:
    key = fingerprint("names")
    return dict(json.loads(stored_from_coolprop(key, "Listing CoolProp's fluids", _list_coolprop)))


@cache
def _spellings() -> dict[str, Identity]:
    """Each fluid under every normalised name that it goes by."""
    aliases, blends = _listing()["aliases"], _listing()["blends"]
    kinds = dict.fromkeys(aliases, "pure") | dict.fromkeys(COOLANTS, "coolant")
    kinds |= dict.fromkeys((*blends, *EXTRA_BLENDS), "blend")
    known = [Identity(kind, name, label_of(name)) for name, kind in kinds.items()]
    meanings: dict[str, set[Identity]] = {}
    for one in known:
        for alias in (*aliases.get(one.name, ()), *_ALIASES.get(one.name, ())):
            meanings.setdefault(_normalised(alias), set()).add(one)
    # A formula that two isomers share names neither.
    spellings = {alias: ones.pop() for alias, ones in meanings.items() if len(ones) == 1}
    return spellings | {_normalised(text): one for one in known for text in (one.name, one.label)}


def known_fluids() -> list[Identity]:
    return sorted(set(_spellings().values()), key=lambda one: one.label.lower())


def find(typed: str) -> Identity | None:
    return _spellings().get(_normalised(typed))


def is_air_name(typed: object) -> bool:
    """Whether it names air. This needs no property library."""
    return isinstance(typed, str) and bool(re.fullmatch(r"(?i)\s*(HEOS::)?(air|R-?729)\s*", typed))


def resolve(typed: str) -> Identity:
    """The fluid with this name, which may be in CoolProp's form: "HEOS::R32[0.4]&R125[0.6]"."""
    if liquid := find_liquid(typed):  # which `load_fluid` has taken, unless it is in a blend
        raise InputError(f"{liquid.label} cannot be part of a blend. Name pure components only.")
    if prefixed := _BACKEND.fullmatch(typed):
        backend, typed = prefixed.groups()
        if backend.upper() != "HEOS":
            raise InputError(
                f"{quoted(f'{backend}::')} names a source that tubesim does not use. Give the "
                "name alone for CoolProp's equation of state, or the properties as a fluid file."
            )
    if found := find(re.sub(r"(?i)\.mix$", "", typed)):
        return found
    parts = [_MOLE_FRACTION.fullmatch(part) for part in typed.split("&")]
    if all(parts):
        return _blend_by_moles([(resolve(part[1]), float(part[2])) for part in parts if part])
    if re.fullmatch(r".+\.[A-Za-z]{2,8}(#.*)?", typed):
        raise InputError(
            f"{quoted(typed)} is no known fluid, and a fluid file is not read in that format. "
            "Save it as xlsx or CSV."
        )
    is_coolant = re.search(r"(?i)glycol|antifreeze|brine|^m?[ep]g", typed)
    number = "" if is_coolant else _cas_number(typed)
    known = find((_listing()["cas_numbers"] | _COOLANTS_BY_CAS).get(number, ""))
    if re.fullmatch(_WITHOUT_DATA, _normalised(typed)) or (number and not known):
        raise InputError(f"No property source here has {quoted(typed)}. {USE_A_FILE}")
    if all(map(find, re.split("[/&+]", typed))):
        hint = " Give a blend by its mass fractions, as in { R32 = 0.689, R1234yf = 0.311 }."
    elif is_coolant:
        hint = f" {EXAMPLES}"
    elif known:
        hint = f' Did you mean "{known.label}"?'
    else:
        hint = did_you_mean(typed, (one.label for one in known_fluids()))
        hint += ' "tubesim fluids" lists them, and any other needs a fluid file.'
    raise InputError(f"{quoted(typed)} is not a known fluid.{hint}")


def _cas_number(name: str) -> str:
    """That of the chemical with this name, or "". A real one is no misspelling of another."""
    from chemicals.identifiers import get_pubchem_db

    found = name.strip() and get_pubchem_db().search_name(name.strip().lower(), autoload=False)
    return str(found.CASs) if found else ""


def _blend_by_moles(parts: list[tuple[Identity, float]]) -> Identity:
    """The blend of these mole fractions, which is what CoolProp's brackets hold."""
    total = sum(fraction for _, fraction in parts)
    if not abs(total - 1) <= _SUM_TOLERANCE * (1 + 1e-9):
        raise InputError(
            f"The fractions in brackets, which are molar, add up to {total:.6g}. "
            "They must add up to 1."
        )
    masses: dict[str, float] = {}
    for one, fraction in parts:
        if one.name in masses:
            raise InputError(f"The blend names {one.label} twice. Keep one.")
        # Only a pure fluid has a molar mass here, and `resolve_blend` refuses any other part.
        masses[one.name] = fraction * _listing()["molar_masses"].get(one.name, 1.0)
    return resolve_blend({name: mass / sum(masses.values()) for name, mass in masses.items()})


def resolve_blend(fractions: Mapping[Any, Any]) -> Identity:
    """A blend by mass, in any order and spelling. One component alone is that fluid."""
    parts: dict[Identity, float] = {}
    for typed, fraction in fractions.items():
        one = resolve(str(typed))
        if isinstance(fraction, bool) or not isinstance(fraction, Real) or fraction < 0:
            raise InputError(f"The mass fraction of {one.label} must be a number from 0 to 1.")
        if one in parts:
            raise InputError(f"The blend names {one.label} twice. Keep one.")
        parts[one] = float(fraction)
    total = sum(parts.values())
    if not abs(total - 1) <= _SUM_TOLERANCE * (1 + 1e-9):
        fix = "Write 50 % as 0.5." if abs(total - 100) < 1 else "They must add up to 1."
        raise InputError(f"The mass fractions of the blend add up to {total:.6g}. {fix}")
    present = sorted((one for one in parts if parts[one]), key=lambda one: (-parts[one], one.name))
    if len(present) == 1:
        return present[0]
    for one in present:
        if one.kind != "pure":
            raise InputError(f"{one.label} cannot be part of a blend. Name pure components only.")
    shares = tuple((one.name, round(parts[one] / total, 12)) for one in present)
    percentages = "/".join(f"{100 * share:.6g}" for _, share in shares)
    name, label = "/".join(one.name for one in present), "/".join(one.label for one in present)
    return Identity("blend", f"{name} ({percentages})", f"{label} ({percentages})", shares)
