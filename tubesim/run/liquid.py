"""A run of a liquid that never boils: the keys, models and results that do not apply to it."""

from collections.abc import Iterator

from tubesim.case import Case, Problem, sections
from tubesim.case.paths.leaves import leaves
from tubesim.case.schema.models import NAMED_KINDS, NONE, PRESETS, default_models
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.summary_fields import TWO_PHASE_FIELDS

TWO_PHASE_KINDS = tuple(kind for kind in NAMED_KINDS if kind != "single_phase")
TWO_PHASE_COLUMNS = ("quality", "saturation_temperature", "void_fraction", "dryout_quality")
_CALIBRATIONS = (
    "htc_multiplier",
    "friction_multiplier",
    "dryout_multiplier",
    "chf_multiplier",
    "onset_superheat",
)
_IN_PLACE_OF = {
    **dict.fromkeys(("inlet_subcooling", "inlet_quality", "inlet_superheat"), "inlet_temperature"),
    **{
        f"{end}_{edge}_temperature": f"{end}_pressure"
        for end in ("inlet", "outlet")
        for edge in ("saturation", "bubble", "dew")
    },
    "charge": "outlet_pressure",
}


def boiling_keys(case: Case, fluid: Fluid) -> Iterator[Problem]:
    """The keys that say something about boiling, in the case of a liquid that never does."""

    def problem(key: str, way_out: str) -> Problem:
        reason = f"{fluid.why_no_boiling} {way_out}"
        return Problem(True, key, lambda _: f"{key} does not apply: {reason}", lambda _: reason)

    for name, other in _IN_PLACE_OF.items():
        if getattr(case.flow, name) is not None:
            yield problem(f"flow.{name}", f"Give flow.{other} instead.")
    # A stored case has its defaults written out, so a default is let pass.
    defaults = [
        default_models(each.channel.shape, name) for each in sections(case) for name in PRESETS
    ]
    for leaf in leaves(case):
        table, _, name = leaf.key.rpartition(".")
        if table.rpartition(".")[2] == "models" and name in (*TWO_PHASE_KINDS, *_CALIBRATIONS):
            harmless = [NONE, *(each.get(name) for each in defaults)]
            if not (isinstance(leaf.value, str | float) and leaf.value in harmless):
                yield problem(leaf.key, "Remove this key: only models.single_phase counts.")
    for limit in case.limits:
        if limit.field.rpartition(".")[2] in TWO_PHASE_FIELDS:
            yield problem(f"limits.{limit.field}", "Remove this limit.")


def refuse_two_phase_field(field: str, fluid: Fluid) -> None:
    """Raise if a study asks for a result that this fluid can never have."""
    if fluid.never_boils and field.rpartition(".")[2] in TWO_PHASE_FIELDS:
        raise InputError(f"{fluid.why_no_boiling} So a run of it has no {field}.", key=field)
