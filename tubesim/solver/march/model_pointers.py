"""How the march reaches its models: by address, so that it compiles once for all of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.correlations.catalogue import Model, Setting
from tubesim.correlations.compiled import address_of, compile_over_block
from tubesim.correlations.dryout.mori import wojtan_completion
from tubesim.numerics.lanes import call, packed_dtype

KINDS = (
    "boiling",
    "condensation",
    "friction",
    "void_fraction",
    "dryout",
    "single_phase",
    "boiling_onset",
    "subcooled_boiling",
    "post_dryout",
    "mixture",
    "chf",
    "true_quality",
    "completion",  # the quality at which dryout is complete
    "evaluated",  # any model that `points` calls by itself
)
(
    BOILING,
    CONDENSATION,
    FRICTION,
    VOID_FRACTION,
    DRYOUT,
    SINGLE_PHASE,
    BOILING_ONSET,
    SUBCOOLED,
    POST_DRYOUT,
    MIXTURE,
    CHF,
    TRUE_QUALITY,
    COMPLETION,
    EVALUATED,
) = range(len(KINDS))


class ModelPointer:
    """One compiled model, with what the march must know to call it."""

    address: int  # 0 for no model
    a: float  # these three become `Point.constant_a` to `_c`
    b: float
    c: float
    needs_superheat: int
    needs_wall_prandtl: int
    needs_cooling_flux: int
    handles_glide: int


def pointers_to(models: Mapping[str, Model], setting: Setting) -> np.ndarray:
    """Compile the models, keyed by kind, and work out their constants for this fluid and wall."""
    pointers = np.zeros(len(KINDS), packed_dtype(ModelPointer))
    for kind, model in models.items():
        constants = model.constants(setting) if model.constants else ()
        pointers[KINDS.index(kind)] = (
            address_of(model),
            *(*constants, 0.0, 0.0, 0.0)[:3],
            "wall_superheat" in model.needs,
            "wall_prandtl" in model.needs,
            "cooling_flux" in model.needs,
            model.handles_glide,
        )
    if "dryout" in models:
        completion = models["dryout"].completion or wojtan_completion
        pointers["address"][COMPLETION] = compile_over_block(completion)
    return pointers


def apply(model: Any, block: Any, count: int) -> None:
    """Evaluate a model on every lane, which sets the fields of `Sample`."""
    call(model.address, block, count, model.a, model.b, model.c)
