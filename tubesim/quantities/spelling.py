"""Read a unit as engineers type it.

All that follows a slash is below the line, so "W/m2 K" is W/(m² K). Letters that can be read in
two ways, as in "W/mK", are read in the way that gives the dimension wanted.
"""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product

from tubesim.quantities.symbols import Size, size_of

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian keyboards

_LONGEST = 60
_MOST_READINGS = 200
_ATMOSPHERE = Fraction(101325)

# A temperature scale: its step, and where its zero lies in kelvin.
_SCALES = {
    "C": ("K", Fraction("273.15")),
    "F": ("degR", Fraction("459.67") * 5 / 9),
    "R": ("degR", Fraction(0)),
    "K": ("K", Fraction(0)),
}
_DEGREES = re.compile(
    r"(?:°|deg(?:rees?)?)[ ._]?(?:([cfrk])(?![a-z])|(?=celsius|fahrenheit|kelvin))|\bo([cf])\b",
    re.IGNORECASE,
)
_REFERENCED = re.compile(
    r"(m?bar|psi|[km]?pa|atm)[ _-]?\(?(a|abs|absolute|g|gauge|gage|d|diff)\.?\)?", re.IGNORECASE
)
_WATER_COLUMN = re.compile(r"\b(mm|cm|m|in|ft) ?(?:H2O|WC|WS|WG|CE)\b", re.IGNORECASE)
_TOKEN = re.compile(
    r"[ .*-]*(?:(?P<word>[A-Za-z_%]+)|(?P<mark>[(/])|(?P<close>\))|1(?=\s*/))"
    r"(?:(?:\s*(?:\^|\*\*)\s*)?(?P<power>[+-]?\d)(?!\d)|(?:\^|\*\*)[({](?P<held>[+-]?\d)[)}])?"
)

# Spellings that pint lacks, or takes for something else.
_ALIASES = {
    "lpm": "L/min",
    "lph": "L/hour",
    "lps": "L/s",
    "ccm": "mL/min",
    "gpm": "gallon/min",
    "gph": "gallon/hour",
    "cfm": "ft3/min",
    "fpm": "ft/min",
    "lbm": "lb",
    "mil": "thou",
    "mils": "thou",
    "hrs": "hour",
    "percent": "%",
    "degree": "deg",
    "degrees": "deg",
    "radian": "rad",
    "radians": "rad",
    "watercolumn": "gf/cm3",
}
# To pint, gr is a grain, ML a megalitre and Mbar a megabar, which nobody means here.
_ALIASES |= dict.fromkeys(("gr", "grs", "gm", "gms"), "g")
_ALIASES |= {"ml": "milliliter", "ul": "microliter", "mbar": "millibar"}
_ALIASES |= {"mmbtu": "megaBtu", "mbh": "kBtu/hour"}
_ALIASES |= {"btuh": "Btu/hour", "kbtuh": "kBtu/hour", "mmbtuh": "megaBtu/hour"}
_ALIASES |= {"mbtuh": "kBtu/hour"}  # so that it is a power, of which the size is then asked
# As data loggers label their channels.
_ALIASES |= dict.fromkeys(("vdc", "vac", "vrms", "volt", "volts"), "V")
_ALIASES |= dict.fromkeys(("adc", "aac", "arms", "amp", "amps", "ampere", "amperes"), "A")
_ALIASES |= {"watt": "W", "watts": "W", "pascal": "Pa", "pascals": "Pa", "seconds": "s"}
# Read so only where nothing else fits: "ton/h" is a mass flow, and "RT" in a header is no unit.
_TONS_OF_REFRIGERATION = ("tr", "rt", "usrt", "ton", "tons")
_SCALE_NAMES = {"celsius": "C", "fahrenheit": "F", "rankine": "R", "kelvin": "K"}

# These may be run together or typed in another case; "mw" and "mpa" could be milli or mega.
_COMMON = "m mm cm um ft in s min h hr kg g lb K C F W kW J kJ Btu N Pa kPa bar mbar psi L mL V A"
_BY_LOWER_CASE = {symbol.lower(): symbol for symbol in [*_COMMON.split(), "deg", "rad", "atm"]}
_BY_LOWER_CASE |= {
    symbol.lower(): symbol for symbol in ("mol", "kmol", "cP", "uPa", "kcal", "torr")
}
_JOINABLE = {*_COMMON.split(), "mPa", "uPa"}
_BY_EXACT_CASE = {"Mpa": "MPa", "MPA": "MPa"}
_NEVER_MEGA = {"Mm": "mm", "MV": "mV", "MA": "mA"}

_FAMILIAR = (
    r"(?:[mgshlLKCFWVANJ%]|(?i:[km]?pa|upa|m?bar|psi|atm|torr|mmhg|[kmg]w|[km]j|btu|kcal|kgf?|lb[mf]?"
    r"|[mcu]m|in|inch|ft|min|hr|sec|ml|cc|cp|m[vna]|k?mol|deg|rad|hz|kelvin|celsius|microns?)){1,2}"
)

Factors = list[tuple[str, int]]


def readings(unit: str) -> Iterator[tuple[Size, Fraction]]:
    """Each way to read the unit, the most literal first, with the SI value of its zero."""
    if len(unit) > _LONGEST:
        return
    text, zero = _tidy(unit), Fraction(0)
    if match := _REFERENCED.fullmatch(text):
        text, zero = match[1], _ATMOSPHERE if match[2][0] in "gG" else zero
    match _factors(text):
        case [(word, 1)] if (scale := _SCALE_NAMES.get(word.lower(), word.upper())) in _SCALES:
            text, zero = _SCALES[scale]
    for size in _sizes(text):
        yield size, zero


def same_unit(first: str, second: str) -> bool:
    """Whether these are two spellings of one unit, such as "°C" and "Deg C"."""
    letters = ["".join(filter(str.isalnum, _tidy(unit).casefold())) for unit in (first, second)]
    return letters[0] == letters[1] or next(readings(first), 0) == next(readings(second), 1)


def resembles_unit(text: str, any_case: bool = False) -> bool:
    """Whether the text is made of everyday unit symbols. For telling a unit from a name."""
    if not 0 < len(text) <= _LONGEST:
        return False
    tidy = _tidy(text)
    factors = [] if _REFERENCED.fullmatch(tidy) else _factors(tidy)
    return factors is not None and all(
        word.lower() in _ALIASES or re.fullmatch(_FAMILIAR, word, re.I if any_case else 0)
        for word, _ in factors
    )


def _tidy(unit: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).strip()
    text = text.translate(str.maketrans("μ−–·⋅∙×•[]⁄", "u--*****()/"))
    text = _DEGREES.sub(lambda match: " " + (match[1] or match[2] or "").upper(), text)
    text = _WATER_COLUMN.sub(lambda match: f"({match[1].lower()} watercolumn)", text)
    text = text.replace("°", "deg").replace('"', "in").replace("′′", "in")
    text = re.sub(r"\s+per\s+", "/", text).strip()
    return "" if text.lower() in {"-", "--", "1", "dimensionless", "fraction"} else text


def _sizes(text: str) -> Iterator[Size]:
    factors = _factors(text)
    if factors is None:
        return
    # Most units are typed as pint knows them, and need no look at the other readings.
    literal = [next(_word_sizes(word, power), None) for word, power in factors]
    if None in literal:
        return
    yield _product(literal)
    options = product(*(_word_sizes(word, power) for word, power in factors))
    yield from map(_product, islice(options, 1, _MOST_READINGS))


def _product(sizes: "list[Size | None] | tuple[Size, ...]") -> Size:
    total = Size()
    for size in filter(None, sizes):
        total = total.times(size)
    return total


def _factors(text: str) -> Factors | None:
    """The words with their powers, or None if the text is not a product of powers."""
    groups: list[Factors] = [[]]
    signs, at = [1], 0
    while at < len(text.rstrip(".")):
        token = _TOKEN.match(text, at)
        if not token:
            return None
        at, power = token.end(), int(token["power"] or token["held"] or 1)
        if token["word"]:
            groups[-1].append((token["word"], signs[-1] * power))
        elif token["close"] and len(groups) > 1:
            inner, _ = groups.pop(), signs.pop()
            groups[-1] += [(word, signs[-1] * power * own) for word, own in inner]
        elif token["close"] or power != 1:
            return None
        elif token["mark"] == "(":
            groups.append([])
            signs.append(1)
        elif token["mark"]:
            signs[-1] = -1
    dangling = len(groups) > 1 or text.rstrip().endswith("/") or (text and not groups[0])
    return None if dangling or any(not 0 < abs(n) < 10 for _, n in groups[0]) else groups[0]


def _word_sizes(word: str, power: int) -> Iterator[Size]:
    """The word as one symbol, then as two run together, then in another letter case."""
    if alias := _ALIASES.get(word.lower()):
        yield Size().times(next(_sizes(alias)), power)
        return
    if size := _symbol(word):
        yield Size().times(size, power)
    if word.lower() in _TONS_OF_REFRIGERATION:
        yield Size().times(Size(Fraction(12_000)).times(next(_sizes("Btu/hour"))), power)
    for cut in range(1, len(word)):
        first, second = (_respelled(part) for part in (word[:cut], word[cut:]))
        if first in _JOINABLE and second in _JOINABLE:
            # Below the line both divide, but an exponent belongs to the last: W/Km2.
            sizes = [size for size in (_symbol(first), _symbol(second)) if size]
            yield Size().times(sizes[0], 1 if power > 0 else -1).times(sizes[1], power)
    if _respelled(word) != word and (size := _symbol(_respelled(word))):
        yield Size().times(size, power)


def _respelled(word: str) -> str:
    return _BY_EXACT_CASE.get(word) or _BY_LOWER_CASE.get(word.lower(), word)


def _symbol(word: str) -> Size | None:
    word = _SCALE_NAMES.get(word.lower()) or _NEVER_MEGA.get(word, word)
    if word in _SCALES:  # never coulomb, farad or the gas constant
        word = _SCALES[word][0]
    return size_of("hour" if word == "h" else word)
