"""What the flows over all outside surfaces have in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.model import Model


@dataclass(frozen=True)
class OutsideFlow:
    """A stream of constant properties over one surface. Sizes are for one metre of one tube."""

    cp: Any
    rho: Any
    mu: Any
    k: Any
    mass_flux: Any  # in the narrowest cross-section

    @property
    def prandtl(self) -> Any:
        return self.cp * self.mu / self.k

    @property
    def reynolds(self) -> Any:
        raise NotImplementedError

    @property
    def area(self) -> Any:
        """That h refers to, in m² for a metre of tube."""
        raise NotImplementedError

    @property
    def fin_area(self) -> Any:
        """The part of `area` that is fin."""
        return 0.0

    @property
    def friction_length(self) -> Any:
        """The wetted area along the stream's path, over its narrowest cross-section: 4 L/Dh."""
        raise NotImplementedError

    def fin_modulus(self, htc: Any) -> Any:
        """The fins' mL."""
        return 0.0

    def fin_efficiency(self, htc: Any) -> Any:
        return 1.0


@dataclass(frozen=True)
class FinnedFlow(OutsideFlow):
    """Air between fins."""

    pitch: Any
    thickness: Any
    conductivity: Any

    @cached_property
    def fin_length(self) -> Any:
        """Of the straight fin with an insulated tip that has the same efficiency."""
        raise NotImplementedError

    def fin_modulus(self, htc: Any) -> Any:
        return self.fin_length * np.sqrt(2 * htc / (self.conductivity * self.thickness))

    def fin_efficiency(self, htc: Any) -> Any:
        modulus = self.fin_modulus(htc)
        return np.tanh(modulus) / modulus

    def htc_from_colburn(self, j: Any) -> Any:
        return j * self.mass_flux * self.cp * self.prandtl ** (-2 / 3)


class Rating(NamedTuple):
    """What a surface gives at one flow."""

    htc: Any  # W/(m² K), on the whole surface
    fin_efficiency: Any
    surface_efficiency: Any
    conductance: Any  # W/K for a metre of tube
    fanning: Any
    pressure_drop: Any  # Pa, by friction alone


def rate(flow: OutsideFlow, htc_model: Model, friction_model: Model) -> Rating:
    """A surface's conductance and pressure drop. NaN stands where a model has no value."""
    given: Any = flow
    with np.errstate(all="ignore"):
        htc, fanning = htc_model.function(given), friction_model.function(given)
        fin = flow.fin_efficiency(htc)
        surface = 1 - flow.fin_area / flow.area * (1 - fin)
        drop = fanning * flow.friction_length * flow.mass_flux**2 / (2 * flow.rho)
        return Rating(htc, fin, surface, surface * htc * flow.area, fanning, drop)


def beyond_range(model: Model, flow: OutsideFlow) -> dict[str, Any]:
    """For each quantity that a model has a range of, where the flow lies outside it."""
    slack = 1 + 1e-9  # a value typed as the limit is inside
    return {
        name: (getattr(flow, name) * slack < low) | (getattr(flow, name) > high * slack)
        for name, (low, high) in model.outside_valid.items()
    }
