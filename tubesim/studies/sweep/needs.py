"""What a run depends on beyond the text of its case: fluid files, users' models and our code."""

from collections.abc import Iterator, Mapping
from functools import cache as memoised
from pathlib import Path
from typing import Any

from tubesim.case import Case
from tubesim.case.models import MODEL_KINDS, NONE
from tubesim.case.table import Table
from tubesim.correlations.catalogue import Model, find_model
from tubesim.fluids.load import is_fluid_file
from tubesim.fluids.stored import environment
from tubesim.numerics import cache


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key of a case, with its stored value."""
    if isinstance(value, Table):
        entries: Any = value.given().items()
    elif isinstance(value, tuple) and value and isinstance(value[0], Table):
        entries = enumerate(value, 1)
    elif isinstance(value, Mapping) and key == "sensors":
        entries = value.items()
    else:
        yield key, value
        return
    for name, entry in entries:
        yield from leaves(entry, f"{key}.{name}" if key else name)


def fluid_files(case: Case) -> set[str]:
    return {value for key, value in leaves(case) if key.endswith("fluid") and is_fluid_file(value)}


def own_models(case: Case) -> list[Model]:
    """The plug-ins that the case names. A fitted model's id holds its data, and needs nothing."""
    named = ((key.rpartition(".")[2], id) for key, id in leaves(case) if "models." in key)
    models = (find_model(kind, id) for kind, id in named if kind in MODEL_KINDS and id != NONE)
    return [model for model in models if not model.built_in and not model.fitted]


@memoised
def code_digest() -> str:
    """Of everything that computes, and of the property libraries' versions."""
    package = Path(__file__).parents[2]
    layers = ("numerics", "quantities", "correlations", "solver", "case", "run", "studies/sweep")
    files = (file for layer in layers for file in sorted((package / layer).rglob("*.py")))
    return cache.digest(environment(), [file.read_text("utf-8") for file in files])
