"""Conduction in a wall or a base, wrapped around the march.

The unknown is the flux that reaches each node of the solid's inner side. The march turns it into
temperatures; Newton's method, with Anderson's acceleration for what its Jacobian leaves out (the
pressure and the sharing of the flow), balances the solid. Every step conserves the heat.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tubesim.solver import records, solid
from tubesim.solver.line import Line
from tubesim.solver.march import march
from tubesim.solver.solid import Network

TOLERANCE = 1e-4  # K: the largest change of temperature that a further step would make
ACCEPTABLE = 0.05  # K, where a node lies on a model's jump or on the dip after the onset of boiling
PATIENCE = 25  # iterations before `ACCEPTABLE` will do
MOST_ITERATIONS = 120
MOST_FAILURES = 12  # trials that end early, each followed by half the step
LARGEST_STEP = 0.5  # of the flux
HISTORY = 5
TYPICAL_HTC = 5000.0

# Solves the flow in these lines, which hold these runs, to within this tolerance.
Solve = Callable[[Sequence[Line], np.ndarray, float], None]


def conduct(lines: Sequence[Line], runs: int, solve: Solve) -> tuple[list[Line], Network]:
    """The lines, solved with the flux that conduction leaves. Stations must be the faces alone."""
    network = solid.network_of(lines, runs)
    state = _Iteration(network)
    rows = np.arange(runs)
    for iteration in range(MOST_ITERATIONS):
        some = lines if len(rows) == runs else [line.take(rows) for line in lines]
        some = _heated(some, state.flux[rows])
        solve(some, rows, float(np.clip(1e-6 * state.error[rows].min(), 1e-6, 1e-4)))
        if len(rows) < runs:
            for line, part in zip(lines, some, strict=True):
                line.put(rows, part)
        failed = np.any([line.stream["ending"].reshape(len(rows), -1).any(1) for line in some], 0)
        rows = rows[state.improve(some, rows, failed, iteration)]
        if not len(rows):
            break
    # A run whose trials ended early only after a sound one has not shown that it must end so.
    unsettled = (state.failures >= MOST_FAILURES) & np.isfinite(state.error)
    unsettled[rows] = True
    for line in lines:
        line.stream["ending"].reshape(runs, -1)[unsettled] = records.CONDUCTION_FAILED
    return _heated(lines, state.flux), network


def _heated(lines: Sequence[Line], flux: np.ndarray) -> list[Line]:
    fluxes = iter(solid.split(lines, flux))

    def heat(part: Any) -> Any:
        return solid.heated_by(part, next(fluxes)) if getattr(part, "conducts", False) else part

    return [Line(line.table, tuple(map(heat, line.parts)), line.stream) for line in lines]


class _Iteration:
    """The state of each run's iteration. No run's course depends on another's."""

    def __init__(self, network: Network) -> None:
        self.network = network
        runs, nodes = network.area.shape
        self.error = np.full(runs, np.inf)
        self.damping, self.failures = np.ones(runs), np.zeros(runs, int)
        self.stale = np.ones(runs, bool)
        self.local = np.full((runs, nodes), 1 / TYPICAL_HTC)  # dT/dq at the node
        self.advective = np.zeros((runs, nodes))  # dT/d(heat taken up before the node)
        self.fluxes = np.zeros((runs, HISTORY, nodes))
        self.steps = np.zeros((runs, HISTORY, nodes))
        self.remembered = np.zeros(runs, int)
        self.factors: tuple[np.ndarray, Any] | None = None

        # A start that is already spread, and an even flux to fall back on if even that fails.
        everyone, source = np.arange(runs), network.source
        self.flux = source.copy()
        self.flux += self._newton(everyone, source * self.local)[0]
        mean = (source * network.area).sum(1) / network.area.sum(1)
        self.last_sound = np.repeat(mean[:, None], nodes, 1)

    def improve(
        self, lines: Sequence[Line], rows: np.ndarray, failed: np.ndarray, iteration: int
    ) -> np.ndarray:
        """Take a step from the solved lines. Returns which of the rows go on."""
        temperature = _temperatures(lines, len(rows))
        refresh = self.stale[rows] & ~failed
        if refresh.any():
            local, advective = _responses(lines, self.flux[rows], temperature)
            self.local[rows[refresh]] = local[refresh]
            self.advective[rows[refresh]] = advective[refresh]
            self.remembered[rows[refresh]], self.factors = 0, None
        step, warming = self._newton(rows, np.where(failed[:, None], 0.0, temperature))
        error = np.where(failed, self.error[rows], np.abs(warming).max(1))

        worse = error > 1.2 * self.error[rows]
        self.damping[rows] = np.clip(self.damping[rows] * np.where(worse, 0.6, 1.2), 0.1, 1.0)
        self.stale[rows] = worse | failed | ((error > 0.5) & (iteration % 2 == 1))
        self.error[rows] = error
        self.failures[rows] += failed
        settled = error <= (TOLERANCE if iteration < PATIENCE else ACCEPTABLE)
        going = np.where(failed, self.failures[rows] < MOST_FAILURES, ~settled)

        retreating, stepping = rows[going & failed], going & ~failed
        self.flux[retreating] = 0.5 * (self.flux[retreating] + self.last_sound[retreating])
        self._advance(rows[stepping], step[stepping])
        return going

    def _newton(self, rows: np.ndarray, temperature: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The change in flux that would balance the solid, and the change in temperature."""
        network = self.network.take(rows)
        if self.factors is None or not np.array_equal(self.factors[0], rows):
            self.factors = rows, _factorise(network, self.local[rows], self.advective[rows])
        laplacian, difference, response, solver = self.factors[1]
        unspread = network.area * (network.source - self.flux[rows])
        level = temperature - temperature[:, :1]
        gathered = solver.solve(unspread.ravel() - laplacian @ level.ravel())
        shape = temperature.shape
        return (difference @ gathered).reshape(shape) / network.area, (response @ gathered).reshape(
            shape
        )

    def _advance(self, rows: np.ndarray, step: np.ndarray) -> None:
        flux, count = self.flux[rows], self.remembered[rows]
        known = (np.arange(HISTORY) < count[:, None])[:, :, None]
        moves = known * (flux[:, None] - self.fluxes[rows])
        changes = known * (step[:, None] - self.steps[rows])
        gram = changes @ changes.transpose(0, 2, 1)
        ridge = 1e-6 * np.einsum("rii->ri", gram) + 1e-30
        weights = np.linalg.solve(
            gram + ridge[:, :, None] * np.eye(HISTORY), changes @ step[..., None]
        )
        damping = self.damping[rows, None]
        move = damping * step - (weights * (moves + damping[:, None] * changes)).sum(1)

        scale = (
            np.abs(flux)
            + 0.25 * np.abs(flux).mean(1, keepdims=True)
            + np.abs(step).mean(1, keepdims=True)
        )
        largest = (np.abs(move) / (scale + 1e-30)).max(1, initial=1e-30, keepdims=True)
        self.fluxes[rows, count % HISTORY], self.steps[rows, count % HISTORY] = flux, step
        self.remembered[rows] += 1
        self.last_sound[rows] = flux
        self.flux[rows] = flux + np.minimum(1.0, LARGEST_STEP / largest) * move


def _temperatures(lines: Sequence[Line], runs: int) -> np.ndarray:
    each = [solid.solid_temperature(tube, tube.stations) for tube in solid.conducting(lines)]
    return np.hstack([temperature.reshape(runs, -1) for temperature in each])


def _responses(
    lines: Sequence[Line], flux: np.ndarray, temperature: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """dT/dq at each node, by a ripple that adds no heat, and dT/d(heat), by a warmer inlet."""
    local, advective = [], []
    tubes = [(line, tube) for line in lines for tube in line.tubes if tube.conducts]
    parts = zip(tubes, solid.split(lines, flux), solid.split(lines, temperature), strict=True)
    for (line, tube), applied, now in parts:
        lanes, faces = applied.shape
        size = 1e-3 * np.abs(applied).mean(1, keepdims=True) + 1e-2
        ripple, warmer = size * (-1.0) ** np.arange(faces), 5.0
        probe = tube.take(np.tile(np.arange(lanes), 2), True)
        probe.runs["inlet_enthalpy"][lanes:] += warmer
        probe = solid.heated_by(probe, np.vstack([applied + ripple, applied]))
        march(probe.runs, line.table, probe.slots, probe.shape, probe.stations)
        rippled, warmed = np.split(solid.solid_temperature(probe, probe.stations), 2)
        resistance = tube.stations["outer_resistance"] + 1e-12
        resistance /= 1 + resistance * tube.runs["conductance"][:, None]
        local.append(np.clip((rippled - now) / ripple, 0.15 * resistance, 50 * resistance))
        by_enthalpy = np.clip((warmed - now) / warmer, 0.0, 0.05)
        advective.append(by_enthalpy / (line.stream["mass_flow"][:, None] + 1e-300))
    return tuple(np.hstack([a.reshape(len(flux), -1) for a in each]) for each in (local, advective))  # type: ignore[return-value]


def _factorise(network: Network, local: np.ndarray, advective: np.ndarray) -> tuple[Any, ...]:
    """The unknown is the extra heat that a channel has taken up by each node, which keeps the
    fluid's memory of what happened upstream out of the matrix."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    runs, nodes = network.area.shape
    size, offsets = runs * nodes, nodes * np.arange(runs)[:, None]
    first, second = (network.first + offsets).ravel(), (network.second + offsets).ravel()
    links = sparse.coo_array((network.conductance.ravel(), (first, second)), (size, size)).tocsr()
    links = links + links.T
    laplacian = sparse.diags_array(links.sum(1)) - links

    follows = np.tile(network.follows, runs)[1:] * 1.0
    own, upstream = (local / network.area).ravel(), 0.5 * advective.ravel()
    difference = sparse.diags_array([np.ones(size), -follows], offsets=[0, -1]).tocsr()
    response = sparse.diags_array([own + upstream, follows * (upstream - own)[1:]], offsets=[0, -1])
    jacobian = (difference + laplacian @ response).tocsc()
    solver = splu(jacobian, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    return laplacian, difference, response.tocsr(), solver
