"""Why a run ended, as a status and in words."""

import numpy as np

from tubesim.solver import endings

INVALID = endings.LAST + 1  # a row of a sweep that is bad input

# The status, the cause and the way out, for each ending.
ENDINGS = {
    endings.COMPLETED: ("ok", "", ""),
    endings.CHOKED: (
        "choked",
        "The flow chokes",
        "Lower the flow or the heating, or raise the pressure or the channel's size.",
    ),
    endings.PRESSURE_TOO_LOW: (
        "out_of_range",
        "The pressure falls to the fluid's triple point or the end of its tables",
        "Raise the pressure or lower the flow.",
    ),
    endings.PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The pressure rises to the fluid's critical point",
        "Supercritical flow is not modelled.",
    ),
    endings.TOO_COLD: (
        "out_of_range",
        "The liquid cools to the lowest temperature that the fluid has",
        "Cool it less or raise the flow.",
    ),
    endings.TOO_HOT: (
        "out_of_range",
        "The fluid gets hotter than its properties reach",
        "Heat it less or raise the flow.",
    ),
    endings.HEAT_MODEL_FAILED: (
        "not_converged",
        "A heat transfer model gives no value",
        "Try another.",
    ),
    endings.FRICTION_MODEL_FAILED: (
        "not_converged",
        "The friction model gives no value",
        "Try another.",
    ),
    endings.VOID_MODEL_FAILED: ("not_converged", "The void model gives no value", "Try another."),
    endings.DRYOUT_MODEL_FAILED: (
        "not_converged",
        "The dryout model gives no value",
        "Try another.",
    ),
    endings.STEP_FAILED: (
        "not_converged",
        "The steps become too short to go on",
        "Try other models.",
    ),
    endings.SECONDARY_RAN_AWAY: ("not_converged", "The counterflow iteration runs away", ""),
    endings.INLET_ON_SATURATION_LINE: (
        "out_of_range",
        "The inlet would be two-phase, on the saturation line, which a temperature cannot fix",
        "Give inlet_enthalpy, inlet_quality or inlet_subcooling in place of inlet_temperature.",
    ),
    endings.CHOKED_ABOVE_OUTLET_PRESSURE: (
        "choked",
        "The flow chokes at the outlet, above the pressure that is asked for there",
        "Raise the outlet pressure, or widen the channel.",
    ),
    endings.NO_INLET_PRESSURE: (
        "not_converged",
        "No inlet pressure gives this outlet pressure, because the pressure drop jumps past it",
        "Give the inlet pressure, or choose a friction model without a jump.",
    ),
    endings.INLET_PRESSURE_TOO_HIGH: (
        "out_of_range",
        "The inlet pressure would have to be supercritical",
        "Lower the flow or the outlet pressure.",
    ),
    endings.NO_FLOW: (
        "not_converged",
        "No flow balances the given pressure drop or lies on the pump curve",
        "Check that it can lift the fluid, and that the curve covers the flow.",
    ),
    endings.FLOW_IN_A_JUMP: (
        "not_converged",
        "The given pressure drop falls in the jump between laminar and turbulent flow",
        "No steady flow matches it; change it a little.",
    ),
    endings.COUNTERFLOW_FAILED: (
        "not_converged",
        "No outlet temperature of the secondary stream fits its inlet temperature",
        "Try more cells, or a shorter exchanger.",
    ),
    endings.SHARING_FAILED: (
        "not_converged",
        "No sharing of the flow gives the parallel channels one pressure drop",
        "A channel's flow may stop or reverse; an inlet restriction helps.",
    ),
    endings.SHARING_CHOKES: (
        "choked",
        "The parallel channels choke before they reach a common pressure drop",
        "Lower the flow or the heating, or raise the pressure.",
    ),
    endings.CONDUCTION_FAILED: (
        "not_converged",
        "Conduction in the solid and the flow do not settle on one heat flux",
        "A channel may be starving: try an inlet restriction, or turn conduction off.",
    ),
    endings.WALL_TOO_COLD: (
        "out_of_range",
        "The wall would have to be colder than absolute zero to draw this heat flux",
        "Cool it less, or give the temperature of the wall or of a coolant in place of the flux.",
    ),
    endings.SHARING_IN_A_JUMP: (
        "not_converged",
        "A branch would sit in the jump between laminar and turbulent flow",
        "No steady sharing matches it; change the flow or that branch a little.",
    ),
    endings.FLOW_REVERSES: (
        "not_converged",
        "A branch would flow backwards, because its weight outdoes the pressure across it",
        "Raise the flow, or restrict the other branches.",
    ),
    endings.FITTING_GAINS_PRESSURE: (
        "not_converged",
        "A fitting would raise the total pressure, which is impossible",
        "It is probably choked: lower the flow.",
    ),
    endings.HEAT_FLOWS_UPHILL: (
        "not_converged",
        "Heat would flow from the colder stream to the hotter, which is impossible",
        "Try more cells.",
    ),
    endings.BALANCE_OPEN: (
        "not_converged",
        "The balance of mass, energy or pressure does not close",
        "Try more cells.",
    ),
    endings.PRESSURE_BEYOND_DATA: (
        "out_of_range",
        "The pressure rises to where the fluid's file or its published data end",
        "Lower the pressure, or give a fluid file with rows at higher ones.",
    ),
    endings.INLET_PRESSURE_BEYOND_DATA: (
        "out_of_range",
        "The inlet pressure would be above where the fluid's file or its published data end",
        "Lower the flow or the outlet pressure, or give a fluid file with rows at higher ones.",
    ),
    endings.LOOP_IN_A_JUMP: (
        "not_converged",
        "No inlet state comes back round the loop, because a model jumps past it",
        "Change the flow or the heating a little.",
    ),
    endings.EXCHANGE_FAILED: (
        "not_converged",
        "The two segments of an exchange do not settle on one heat flux",
        "Try more cells, or a lower conductance.",
    ),
    endings.LOOP_OVERFILLED: (
        "invalid",
        "flow.charge leaves no room for vapour once the loop is warm",
        "Lower it, or give an outlet pressure, as an accumulator would hold.",
    ),
    endings.LOOP_UNDERFILLED: (
        "out_of_range",
        "The loop has too little charge to carry its heat: it would overheat or choke",
        "Raise flow.charge, or lower the heating.",
    ),
    endings.LOOP_SUPERCRITICAL: (
        "out_of_range",
        "To hold its charge and reject its heat, the loop would pass the fluid's critical pressure",
        "Cool it better, lower the heating, or lower flow.charge.",
    ),
    endings.CHARGE_IN_A_JUMP: (
        "not_converged",
        "No steady state holds this charge: the loop jumps from one with less to one with more",
        "Change flow.charge a little.",
    ),
    endings.NOTHING_DRIVES: (
        "out_of_range",
        "Nothing drives the loop: it has no pump, and no heat to make one leg lighter",
        "Heat a segment, or give a flow.",
    ),
    INVALID: ("invalid", "", ""),
}

# For each ending, whether it leaves no trial worth showing.
_SHOWN = (
    *range(endings.SECONDARY_RAN_AWAY),
    endings.CHOKED_ABOVE_OUTLET_PRESSURE,
    endings.WALL_TOO_COLD,
    endings.PRESSURE_BEYOND_DATA,
)
IS_ABANDONED = ~np.isin(np.arange(INVALID + 1), _SHOWN)

BEYOND_DATA = {
    endings.PRESSURE_TOO_HIGH: endings.PRESSURE_BEYOND_DATA,
    endings.INLET_PRESSURE_TOO_HIGH: endings.INLET_PRESSURE_BEYOND_DATA,
}

# The kinds of model that can be behind each failure.
SUSPECTS = {
    endings.HEAT_MODEL_FAILED: (
        "boiling",
        "condensation",
        "single_phase",
        "boiling_onset",
        "subcooled_boiling",
        "post_dryout",
        "mixture",
    ),
    endings.FRICTION_MODEL_FAILED: ("friction", "single_phase"),
    endings.VOID_MODEL_FAILED: ("void_fraction",),
    endings.DRYOUT_MODEL_FAILED: ("dryout",),
}


def sentence(ending: int, where: str = "") -> str:
    _, cause, advice = ENDINGS[ending]
    return f"{cause}{where}. {advice}".strip() if cause else ""
