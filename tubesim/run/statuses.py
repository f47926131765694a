"""Why a run ended, as a status and in words."""

import numpy as np

from tubesim.solver import statuses

INVALID = statuses.LAST + 1  # a row of a sweep that is bad input

# The status, the cause and the way out, for each status.
STATUSES = {
    statuses.COMPLETED: ("ok", "", ""),
    statuses.CHOKED: (
        "choked",
        "The flow chokes",
        "Lower the flow or the heating, or raise the pressure or the channel's size.",
    ),
    statuses.PRESSURE_TOO_LOW: (
        "out_of_range",
        "The pressure falls to the fluid's triple point or the end of its tables",
        "Raise the pressure or lower the flow.",
    ),
    statuses.PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The pressure rises to the end of the fluid's tables",
        "A blend's end at its critical point, and a pure fluid's at six times that pressure.",
    ),
    statuses.TOO_COLD: (
        "out_of_range",
        "The liquid cools to the lowest temperature that the fluid has",
        "Cool it less or raise the flow.",
    ),
    statuses.TOO_HOT: (
        "out_of_range",
        "The fluid gets hotter than its properties reach",
        "Heat it less or raise the flow.",
    ),
    statuses.HEAT_MODEL_FAILED: (
        "not_converged",
        "A heat transfer model gives no value",
        "Try another.",
    ),
    statuses.FRICTION_MODEL_FAILED: (
        "not_converged",
        "The friction model gives no value",
        "Try another.",
    ),
    statuses.VOID_MODEL_FAILED: ("not_converged", "The void model gives no value", "Try another."),
    statuses.DRYOUT_MODEL_FAILED: (
        "not_converged",
        "The dryout model gives no value",
        "Try another.",
    ),
    statuses.STEP_FAILED: (
        "not_converged",
        "The steps become too short to go on",
        "Try other models.",
    ),
    statuses.SECONDARY_RAN_AWAY: ("not_converged", "The counterflow iteration runs away", ""),
    statuses.INLET_ON_SATURATION_LINE: (
        "out_of_range",
        "The inlet would be two-phase, on the saturation line, which a temperature cannot fix",
        "Give inlet_enthalpy, inlet_quality or inlet_subcooling in place of inlet_temperature.",
    ),
    statuses.CHOKED_ABOVE_OUTLET_PRESSURE: (
        "choked",
        "The flow chokes at the outlet, above the pressure that is asked for there",
        "Raise the outlet pressure, or widen the channel.",
    ),
    statuses.NO_INLET_PRESSURE: (
        "not_converged",
        "No inlet pressure gives this outlet pressure, because the pressure drop jumps past it",
        "Give the inlet pressure, or choose a friction model without a jump.",
    ),
    statuses.INLET_PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The inlet pressure would have to be supercritical",
        "Lower the flow or the outlet pressure. Only a pure fluid can be, up to six times its "
        "critical pressure, and it needs inlet_temperature or inlet_enthalpy.",
    ),
    statuses.NO_FLOW: (
        "not_converged",
        "No flow balances the given pressure drop or lies on the pump curve",
        "Check that it can lift the fluid, and that the curve covers the flow.",
    ),
    statuses.FLOW_IN_A_JUMP: (
        "not_converged",
        "The given pressure drop falls in a jump, such as that from laminar to turbulent flow",
        "No steady flow matches it; change it a little.",
    ),
    statuses.COUNTERFLOW_FAILED: (
        "not_converged",
        "No outlet temperature of the secondary stream fits its inlet temperature",
        "Try more cells, or a shorter exchanger.",
    ),
    statuses.SHARING_FAILED: (
        "not_converged",
        "No sharing of the flow gives the parallel channels one pressure drop",
        "A channel's flow may stop or reverse; an inlet restriction helps.",
    ),
    statuses.SHARING_CHOKES: (
        "choked",
        "The parallel channels choke before they reach a common pressure drop",
        "Lower the flow or the heating, or raise the pressure.",
    ),
    statuses.CONDUCTION_FAILED: (
        "not_converged",
        "Conduction in the solid and the flow do not settle on one heat flux",
        "A channel may be starving: try an inlet restriction, or turn conduction off.",
    ),
    statuses.WALL_TOO_COLD: (
        "out_of_range",
        "The wall would have to be colder than absolute zero to draw this heat flux",
        "Cool it less, or give the temperature of the wall or of a coolant in place of the flux.",
    ),
    statuses.SHARING_IN_A_JUMP: (
        "not_converged",
        "A branch would sit in the jump between laminar and turbulent flow",
        "No steady sharing matches it; change the flow or that branch a little.",
    ),
    statuses.FLOW_REVERSES: (
        "not_converged",
        "A branch would flow backwards, because its weight outdoes the pressure across it",
        "Raise the flow, or restrict the other branches.",
    ),
    statuses.FITTING_GAINS_PRESSURE: (
        "not_converged",
        "A fitting would raise the total pressure, which is impossible",
        "It is probably choked: lower the flow.",
    ),
    statuses.HEAT_FLOWS_UPHILL: (
        "not_converged",
        "Heat would flow from the colder stream to the hotter, which is impossible",
        "Try more cells.",
    ),
    statuses.BALANCE_OPEN: (
        "not_converged",
        "The balance of mass, energy or pressure does not close",
        "Try more cells.",
    ),
    statuses.PRESSURE_BEYOND_DATA: (
        "out_of_range",
        "The pressure rises to where the fluid's file or its published data end",
        "Lower the pressure, or give a fluid file with rows at higher ones.",
    ),
    statuses.INLET_PRESSURE_BEYOND_DATA: (
        "out_of_range",
        "The inlet pressure would be above where the fluid's file or its published data end",
        "Lower the flow or the outlet pressure, or give a fluid file with rows at higher ones.",
    ),
    statuses.LOOP_IN_A_JUMP: (
        "not_converged",
        "No inlet state comes back round the loop, because a model jumps past it",
        "Change the flow or the heating a little.",
    ),
    statuses.EXCHANGE_FAILED: (
        "not_converged",
        "The two segments of an exchange do not settle on one heat flux",
        "Try more cells, or a lower conductance.",
    ),
    statuses.LOOP_OVERFILLED: (
        "invalid",
        "flow.charge leaves no room for vapour once the loop is warm",
        "Lower it, or give an outlet pressure, as an accumulator would hold.",
    ),
    statuses.LOOP_UNDERFILLED: (
        "out_of_range",
        "The loop has too little charge to carry its heat: it would overheat or choke",
        "Raise flow.charge, or lower the heating.",
    ),
    statuses.LOOP_SUPERCRITICAL: (
        "out_of_range",
        "To hold its charge and reject its heat, the loop would pass the fluid's critical pressure",
        "Cool it better, lower the heating, or lower flow.charge. A supercritical loop needs a "
        "pressure in place of its charge.",
    ),
    statuses.CHARGE_IN_A_JUMP: (
        "not_converged",
        "No steady state holds this charge: the loop jumps from one with less to one with more",
        "Change flow.charge a little.",
    ),
    statuses.NOTHING_DRIVES: (
        "out_of_range",
        "Nothing drives the loop: it has no pump, and no heat to make one leg lighter",
        "Heat a segment, or give a flow.",
    ),
    statuses.LIQUID_BOILS: (
        "out_of_range",
        "The liquid boils",
        "That is not modelled for this fluid: raise the pressure or the flow.",
    ),
    statuses.SECONDARY_FREEZES: (
        "out_of_range",
        "The secondary stream freezes",
        "Raise its flow or its temperature, or use a brine.",
    ),
    statuses.SECONDARY_BOILS: (
        "out_of_range",
        "The secondary stream boils",
        "Raise its pressure or its flow.",
    ),
    statuses.SECONDARY_CONDENSES: (
        "out_of_range",
        "The secondary stream condenses",
        "Give a condensing stream as heating.ambient, at its saturation temperature.",
    ),
    statuses.STEAM_CONDENSES: (
        "invalid",
        "At its pressure the secondary stream is steam, which would condense",
        "Give it as heating.ambient, at its saturation temperature; for water, raise its pressure.",
    ),
    INVALID: ("invalid", "", ""),
}

# For each status, whether it leaves no trial worth showing.
_SHOWN = (
    *range(statuses.SECONDARY_RAN_AWAY),
    statuses.CHOKED_ABOVE_OUTLET_PRESSURE,
    statuses.WALL_TOO_COLD,
    statuses.PRESSURE_BEYOND_DATA,
    *statuses.BEYOND_THE_MODEL,
)
IS_ABANDONED = ~np.isin(np.arange(INVALID + 1), _SHOWN)

BEYOND_DATA = {
    statuses.PRESSURE_TOO_HIGH: statuses.PRESSURE_BEYOND_DATA,
    statuses.INLET_PRESSURE_TOO_HIGH: statuses.INLET_PRESSURE_BEYOND_DATA,
}

# The kinds of model that can be behind each failure.
SUSPECTS = {
    statuses.HEAT_MODEL_FAILED: (
        "boiling",
        "condensation",
        "single_phase",
        "boiling_onset",
        "subcooled_boiling",
        "post_dryout",
        "supercritical",
        "mixture",
    ),
    statuses.FRICTION_MODEL_FAILED: ("friction", "single_phase"),
    statuses.VOID_MODEL_FAILED: ("void_fraction",),
    statuses.DRYOUT_MODEL_FAILED: ("dryout",),
}


def sentence(status: int, where: str = "") -> str:
    _, cause, advice = STATUSES[status]
    return f"{cause}{where}. {advice}".strip() if cause else ""
