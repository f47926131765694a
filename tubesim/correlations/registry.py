"""Every kind with its models, loaded from the subpackages on first use."""

import importlib
import pkgutil
import re
from functools import cache

from tubesim.correlations.model import KINDS, Kind, Model
from tubesim.quantities.errors import InputError, did_you_mean


@cache
def kinds() -> dict[str, Kind]:
    """Every kind, with its models: each file in a subpackage is found without being listed."""
    package = importlib.import_module("tubesim.correlations")
    for folder in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        if folder.ispkg:
            for file in pkgutil.iter_modules(importlib.import_module(folder.name).__path__):
                importlib.import_module(f"{folder.name}.{file.name}")
    return KINDS


def find_kind(name: str) -> Kind:
    if (name := str(name)) not in kinds():
        begun = next((kind for kind in kinds() if kind.startswith(name.lower())), name)
        hint = other_kinds_hint(name) or did_you_mean(begun, kinds())
        raise InputError(
            f'There is no kind of model "{name}".{hint} The kinds are {", ".join(kinds())}.'
        )
    return kinds()[name]


def ids_meant_by(name: str, entries: dict[str, Model]) -> list[str]:
    """The ids that a name may stand for, in any letter case and without the year."""
    typed = re.sub(r"[\s-]+", "_", name.strip().lower())
    exact = [id for id in entries if id.lower() == typed]
    return exact or [id for id in entries if re.sub(r"_\d{4}", "", id) == typed]


def other_kinds_hint(name: str) -> str:
    """A sentence that says which kinds have a model of this name; or nothing."""
    having = [kind.name for kind in kinds().values() if ids_meant_by(name, kind.entries)]
    return f" It is a model of {' and of '.join(having)}." if having else ""
