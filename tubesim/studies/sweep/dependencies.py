"""What a run depends on beyond the text of its case: fluid files, users' models and our code."""

from collections.abc import Iterator
from functools import cache as memoised
from pathlib import Path

from tubesim.case import Case
from tubesim.case.paths.leaves import Leaf, leaves
from tubesim.case.schema.models import NAMED_KINDS, NONE
from tubesim.case.ties.scenarios import every_case
from tubesim.correlations.catalogue import Model, find_model
from tubesim.fluids.file_name import FluidFile, is_fluid_file
from tubesim.fluids.stored import environment
from tubesim.numerics import cache


def _values(case: Case) -> Iterator[Leaf]:
    """Those of the case and of each of its scenarios, as they are solved."""
    found = (leaf for each in every_case(case).values() for leaf in leaves(each))
    return (leaf for leaf in found if not leaf.key.startswith("parameters."))


def fluid_files(case: Case) -> set[str]:
    fluids = (value for key, _, value in _values(case) if key.endswith("fluid"))
    return {FluidFile.named(fluid).path for fluid in fluids if is_fluid_file(fluid)}


def own_models(case: Case) -> list[Model]:
    """The plug-ins that the case names. A fitted model's id holds its data, and needs nothing."""
    named = ((key.rpartition(".")[2], id) for key, _, id in _values(case) if "models." in key)
    models = (find_model(kind, id) for kind, id in named if kind in NAMED_KINDS and id != NONE)
    return [model for model in models if not model.built_in and not model.fitted]


@memoised
def code_digest() -> str:
    """Of everything that computes, and of the property libraries' versions."""
    package = Path(__file__).parents[2]
    layers = ("numerics", "quantities", "correlations", "solver", "case", "run", "studies/sweep")
    files = (file for layer in layers for file in sorted((package / layer).rglob("*.py")))
    return cache.digest(environment(), [file.read_text("utf-8") for file in files])
