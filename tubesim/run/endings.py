"""Why a run ended, as a status and in words."""

from tubesim.solver import records as r

INVALID = r.CONDUCTION_FAILED + 1  # a row of a sweep that is bad input

# The status, the cause and the way out, for each ending.
ENDINGS = {
    r.COMPLETED: ("ok", "", ""),
    r.CHOKED: (
        "choked",
        "The flow chokes",
        "Lower the flow or the heating, or raise the pressure or the channel's size.",
    ),
    r.PRESSURE_TOO_LOW: (
        "out_of_range",
        "The pressure falls to the fluid's triple point or the end of its tables",
        "Raise the pressure or lower the flow.",
    ),
    r.PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The pressure rises to the fluid's critical point",
        "Supercritical flow is not modelled.",
    ),
    r.TOO_COLD: (
        "out_of_range",
        "The liquid cools to the lowest temperature that the fluid has",
        "Cool it less or raise the flow.",
    ),
    r.TOO_HOT: (
        "out_of_range",
        "The vapour gets hotter than the fluid's properties reach",
        "Heat it less or raise the flow.",
    ),
    r.HEAT_MODEL_FAILED: ("not_converged", "A heat transfer model gives no value", "Try another."),
    r.FRICTION_MODEL_FAILED: ("not_converged", "The friction model gives no value", "Try another."),
    r.VOID_MODEL_FAILED: ("not_converged", "The void model gives no value", "Try another."),
    r.DRYOUT_MODEL_FAILED: ("not_converged", "The dryout model gives no value", "Try another."),
    r.STEP_FAILED: ("not_converged", "The steps become too short to go on", "Try other models."),
    r.SECONDARY_RAN_AWAY: ("not_converged", "The counterflow iteration runs away", ""),
    r.INLET_ON_SATURATION_LINE: (
        "out_of_range",
        "The outlet pressure would put the inlet temperature on the saturation line",
        "Give inlet_quality or inlet_subcooling in its place.",
    ),
    r.CHOKED_ABOVE_OUTLET_PRESSURE: (
        "choked",
        "The flow chokes at the outlet, above the pressure that is asked for there",
        "Raise the outlet pressure, or widen the channel.",
    ),
    r.NO_INLET_PRESSURE: (
        "not_converged",
        "No inlet pressure gives this outlet pressure, because the pressure drop jumps past it",
        "Give the inlet pressure, or choose a friction model without a jump.",
    ),
    r.INLET_PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The inlet pressure would have to be supercritical",
        "Lower the flow or the outlet pressure.",
    ),
    r.NO_FLOW: (
        "not_converged",
        "No flow balances the given pressure drop or lies on the pump curve",
        "Check that it can lift the fluid, and that the curve covers the flow.",
    ),
    r.FLOW_IN_A_JUMP: (
        "not_converged",
        "The given pressure drop falls in the jump between laminar and turbulent flow",
        "No steady flow matches it; change it a little.",
    ),
    r.COUNTERFLOW_FAILED: (
        "not_converged",
        "No outlet temperature of the secondary stream fits its inlet temperature",
        "Try more cells, or a shorter exchanger.",
    ),
    r.SHARING_FAILED: (
        "not_converged",
        "No sharing of the flow gives the parallel channels one pressure drop",
        "A channel's flow may stop or reverse; an inlet restriction helps.",
    ),
    r.SHARING_CHOKES: (
        "choked",
        "The parallel channels choke before they reach a common pressure drop",
        "Lower the flow or the heating, or raise the pressure.",
    ),
    r.CONDUCTION_FAILED: (
        "not_converged",
        "Conduction in the solid and the flow do not settle on one heat flux",
        "A channel may be starving: try an inlet restriction, or turn conduction off.",
    ),
    INVALID: ("invalid", "", ""),
}

# Endings that leave no trial worth showing.
ABANDONED = (
    r.SECONDARY_RAN_AWAY,
    *(e for e in range(r.INLET_ON_SATURATION_LINE, INVALID) if e != r.CHOKED_ABOVE_OUTLET_PRESSURE),
)

# The kinds of model that can be behind each failure.
SUSPECTS = {
    r.HEAT_MODEL_FAILED: (
        "boiling",
        "condensation",
        "single_phase",
        "boiling_onset",
        "subcooled_boiling",
        "post_dryout",
        "mixture",
    ),
    r.FRICTION_MODEL_FAILED: ("friction", "single_phase"),
    r.VOID_MODEL_FAILED: ("void_fraction",),
    r.DRYOUT_MODEL_FAILED: ("dryout",),
}


def sentence(ending: int, where: str = "") -> str:
    _, cause, advice = ENDINGS[ending]
    return f"{cause}{where}. {advice}".strip() if cause else ""
