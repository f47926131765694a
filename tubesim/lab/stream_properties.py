"""Properties of the liquid that heats or cools a test section."""

from typing import Any

import numpy as np

from tubesim.evaluation.states import states_from
from tubesim.fluids.load import load_fluid
from tubesim.quantities.errors import InputError

_FIELDS = {"density": "rho_l", "viscosity": "mu_l", "conductivity": "k_l"}


def liquid_property(fluid: Any, temperature: Any, name: str, way_out: str) -> np.ndarray:
    """The saturated liquid's density, viscosity or conductivity in SI, at temperatures in K.

    A temperature at which there is no liquid gives NaN. If that holds for all, or the fluid has
    no tables, the error ends with `way_out`.
    """
    reason = f"The {name} of the secondary stream is not known. {way_out}"
    unknown = InputError(reason, key="heating.secondary.fluid")
    if fluid is None:
        raise unknown
    try:
        states = states_from(load_fluid(fluid), {"saturation_temperature": np.ravel(temperature)})
    except InputError:
        raise unknown from None
    values = states.samples[_FIELDS[name]].copy()
    for problem in states.problems:
        values[problem.mask] = np.nan
    if np.isnan(values).all():
        raise unknown
    return values.reshape(np.shape(temperature))
