"""From a name as someone types it to the fluid that they mean."""

import json
import re
from functools import cache

from tubesim.fluids.stored import fingerprint, stored
from tubesim.quantities.errors import InputError, did_you_mean

_LABELS = {"CarbonDioxide": "CO2"}


def label_of(name: str) -> str:
    return _LABELS.get(name, name)


def _folded(name: str) -> str:
    return re.sub(r"[\s\-_()]", "", name).lower()


def _list_coolprop() -> bytes:
    from CoolProp.CoolProp import FluidsList, get_aliases

    return json.dumps({name: get_aliases(name) for name in FluidsList()}).encode()


@cache
def _spellings() -> dict[str, str]:
    aliases = json.loads(stored(fingerprint("names"), "Listing CoolProp's fluids", _list_coolprop))
    return {_folded(alias): name for name in aliases for alias in (name, *aliases[name])}


def resolve(typed: str) -> str:
    """The canonical name."""
    if name := _spellings().get(_folded(typed)):
        return name
    labels = map(label_of, _spellings().values())
    raise InputError(f'"{typed}" is not a known fluid.{did_you_mean(typed, labels)}')
