"""The name and the unit in a column's header."""

import re
import unicodedata
from collections.abc import Iterator

from tubesim.quantities.spelling import FULL_WIDTH, resembles_unit

_BRACKETED = re.compile(r"(.*?)[\s,/]*(?:\[(.*)\]|\{(.*)\})")
# "101 <TC1> (C)" in BenchLink, "101 (°C)- TC1" in BenchVue, "Chan 101 (C)" on a USB stick.
_LOGGER_CHANNEL = re.compile(
    r"(?P<whole>(?:Chan )?(?P<number>\d{3,4}) ?(?:<(?P<name>.*)>)?) ?\((?P<unit>.*?)\)"
    r"(?: ?- ?(?P<after>.+))?"
)
_LONGEST = 200
_GREEK = str.maketrans({"δ": "d", "∆": "d", "ρ": "rho", "μ": "mu", "σ": "sigma", "α": "alpha"})


def tidied(header: str) -> str:
    text = " ".join(header[:_LONGEST].translate(FULL_WIDTH).split())
    return (text.lstrip("# ") or text).strip("'").strip()


def key(name: str) -> str:
    """What is left of a name when letter case, accents and punctuation don't count."""
    folded = unicodedata.normalize("NFKD", name).casefold().translate(_GREEK)
    return "".join(filter(str.isalnum, folded))


def unbracketed(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("[]", "()", "{}") else unit


def name_and_unit(header: str) -> tuple[str, str]:
    """The header's parts where punctuation sets a unit off; otherwise the header and ""."""
    if match := _BRACKETED.fullmatch(header):
        inside = match[2] or match[3] or ""
        return match[1], inside.rpartition(",")[2].strip()  # [mass flux, kg/m2s]
    for mark in re.finditer(r"\(|,|\s/|/\s|\sin\s", header):
        name, rest = header[: mark.start()].strip(" ,/"), header[mark.end() :].strip()
        unit = unbracketed(f"({rest}" if mark[0] == "(" else rest)
        if name and (resembles_unit(unit) or unit.lower() in ("c", "k", "w")):
            return name, unit
    return header, ""


def logger_channel(header: str) -> tuple[str, str, tuple[str, ...]] | None:
    """The name, the unit and the other names of a data logger's numbered channel, or None."""
    match = _LOGGER_CHANNEL.fullmatch(header)
    if not match:
        return None
    name = (match["name"] or match["after"] or "").strip() or match["number"]
    others = dict.fromkeys((match["number"], match["whole"].strip()))
    return name, match["unit"].strip(), tuple(other for other in others if other != name)


def suffix_readings(header: str) -> Iterator[tuple[str, str]]:
    """Each way to take the end of the header for a unit, as in heat_flux_W_m2 or T/K."""
    for mark in re.finditer(r"[_ /]", header):
        name, suffix = header[: mark.start()], header[mark.end() :]
        # These are subscripts far more often than units: D_in, T_f, T_c.
        if suffix.lower() in ("in", "r") or (len(name) == 1 and suffix in ("f", "c", "k")):
            continue
        suffix = suffix.replace("_per_", "_")
        for unit in dict.fromkeys((suffix.replace("_", "/"), suffix.replace("_", " "))):
            if name and resembles_unit(unit, any_case=True):
                yield name, unit
