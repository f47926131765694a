"""Why a run ended. `run.endings` has the status and the sentence for each."""

from tubesim.fluids import fluid_state

COMPLETED = fluid_state.IN_RANGE

# From the march, or from a fitting
CHOKED = 1
PRESSURE_TOO_LOW = fluid_state.PRESSURE_TOO_LOW
PRESSURE_TOO_HIGH = fluid_state.PRESSURE_TOO_HIGH
TOO_COLD = fluid_state.TOO_COLD
TOO_HOT = fluid_state.TOO_HOT
HEAT_MODEL_FAILED = 6
FRICTION_MODEL_FAILED = 7
VOID_MODEL_FAILED = 8
DRYOUT_MODEL_FAILED = 9
STEP_FAILED = 10
SECONDARY_RAN_AWAY = 11
WALL_TOO_COLD = 22

# From the iterations around the march
INLET_ON_SATURATION_LINE = fluid_state.ON_SATURATION_LINE
CHOKED_ABOVE_OUTLET_PRESSURE = 13
NO_INLET_PRESSURE = 14
INLET_PRESSURE_TOO_HIGH = 15
NO_FLOW = 16
FLOW_IN_A_JUMP = 17
COUNTERFLOW_FAILED = 18
SHARING_FAILED = 19
SHARING_CHOKES = 20
CONDUCTION_FAILED = 21
SHARING_IN_A_JUMP = 23
FLOW_REVERSES = 24

# From the checks on a finished run
FITTING_GAINS_PRESSURE = 25
HEAT_FLOWS_UPHILL = 26
BALANCE_OPEN = 27

# In place of the two that speak of the critical point, for a fluid whose data end below it
PRESSURE_BEYOND_DATA = 28
INLET_PRESSURE_BEYOND_DATA = 29

# What a trial that ends so says about its flow. The others say nothing.
FROM_TOO_MUCH_FLOW = (CHOKED, PRESSURE_TOO_LOW)
FROM_TOO_LITTLE_FLOW = (TOO_COLD, TOO_HOT, WALL_TOO_COLD, PRESSURE_TOO_HIGH)
