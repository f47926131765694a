"""An orifice, a short tube or a valve, in whose throat the fluid expands, flashes and may choke."""

from typing import Any

import numpy as np

from tubesim.fluids.fluid import Liquid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.lanes import packed_dtype
from tubesim.solver import statuses
from tubesim.solver.components import loss_coefficients
from tubesim.solver.components.component import Stream
from tubesim.solver.components.expansion import EXPANSION, expand
from tubesim.solver.components.loss import Loss

# A choked throat passes one flow into any lower pressure. So that every search for a pressure or a
# flow can find that state, the outlet's pressure falls to zero within this last share of the flow.
CHOKED_WITHIN = 1e-3


class Throat:
    recovery_factor: float  # F_L: the root of the permanent loss over the drop to the throat
    area: float  # of an orifice's holes together; infinite for a valve
    diameter: float  # these two are of a short tube's bore, for its friction; else 1 and 0
    length: float


class Jet:
    """Behind a choked throat. Its drops are logarithms of a ratio of pressures."""

    yields: float  # see `network.choked_throats`; 0 for a throat that does not
    kept_drop: float  # that it has at the critical flow
    last_drop: float  # that it had in the last evaluation


THROAT, JET = packed_dtype(Throat), packed_dtype(Jet)


class Restriction(Loss):
    """The throat has the flux m sqrt(R) / F_L, and F_L² of the drop to it is lost.

    At constant density that is the loss of its resistance R. A `liquid` that never boils chokes
    where its throat falls to its vapour pressure.
    """

    per_lane = ("terms", "throats", "jets")

    def __init__(
        self, table: PropertyTable, terms: np.ndarray, throats: np.ndarray, liquid: Liquid | None
    ) -> None:
        super().__init__(table, terms)
        self.throats, self.liquid = throats, liquid
        self.jets = np.zeros(len(terms), JET)

    @property
    def is_choked(self) -> np.ndarray:
        return self.jets["last_drop"] > 0

    def resistance(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        resistance, throat = super().resistance(inlet, lanes), self.throats[lanes]
        if not throat["length"].any():
            return resistance
        reynolds = inlet.mass_flow / throat["area"] * throat["diameter"] / self._viscosity(inlet)
        darcy = np.maximum(64 / reynolds, loss_coefficients.smooth_darcy(reynolds))
        return resistance + darcy * throat["length"] / throat["diameter"] / throat["area"] ** 2

    @np.errstate(divide="ignore", invalid="ignore")  # both sides of a `where` are computed
    def loss(self, inlet: Stream, lanes: np.ndarray, volume: np.ndarray) -> tuple[np.ndarray, Any]:
        throat, root = self.throats[lanes], np.sqrt(self.resistance(inlet, lanes))
        # The jet is no wider than its holes.
        recovery = np.minimum(throat["recovery_factor"], root * throat["area"])
        path = np.zeros(len(lanes), EXPANSION)
        path["inlet_pressure"], path["inlet_enthalpy"] = inlet.pressure, inlet.enthalpy
        path["mass_flux"] = flux = inlet.mass_flow * root / recovery
        yields, kept = self.jets["yields"][lanes], self.jets["kept_drop"][lanes]
        path["flux_sought"] = flux / (1 - CHOKED_WITHIN) * np.exp(yields * kept)
        path["lowest_pressure"] = self._lowest_pressure(inlet)
        expand(path, self.table)

        # The jet's drop starts just short of the critical flux, where the throat's is still smooth.
        is_short, critical = path["highest_flux"] < path["flux_sought"], path["highest_flux"].copy()
        excess = np.log(flux / (critical * (1 - CHOKED_WITHIN)))
        leaves_the_tables = path["leaves_the_tables"] > 0
        if len(beyond := np.flatnonzero(is_short & (excess > 0))):
            capped = path[beyond]
            capped["mass_flux"] = capped["flux_sought"] = critical[beyond] * (1 - CHOKED_WITHIN)
            expand(capped, self.table)
            path[beyond] = capped
        rigid = -np.log(np.maximum(1 + excess / np.log1p(-CHOKED_WITHIN), 0.0))
        jet = np.where(yields > 0, kept + excess / yields, rigid)
        self.jets["last_drop"][lanes] = jet = np.where(is_short, np.maximum(jet, 0.0), 0.0)

        drop = recovery**2 * (inlet.pressure - path["throat_pressure"])
        status = np.where(np.isfinite(jet), statuses.COMPLETED, statuses.CHOKED)
        status[leaves_the_tables & (jet > 0)] = statuses.PRESSURE_TOO_LOW
        return drop - (inlet.pressure - drop) * np.expm1(-jet), status

    def _viscosity(self, inlet: Stream) -> np.ndarray:
        """McAdams's mean in two phases."""
        state = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)
        own, quality = state["viscosity"], state["quality"]
        vapour = states_at(self.table, inlet.pressure, "quality", np.ones(len(own)))["viscosity"]
        mixed = 1 / (quality / vapour + (1 - quality) / own)
        return np.where((quality > 0) & (quality < 1), mixed, own)

    def _lowest_pressure(self, inlet: Stream) -> np.ndarray:
        lowest = self.table.constants["p_min"]
        if not self.liquid:
            return lowest
        state = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)
        return np.fmax(lowest, self.liquid.vapour_pressure(state["temperature"]))
