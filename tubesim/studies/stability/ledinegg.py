"""Ledinegg's test: whether a small change in a channel's flow would grow."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.quantities.errors import InputError
from tubesim.quantities.plain import json_text
from tubesim.quantities.units import show
from tubesim.quantities.value_types import Json
from tubesim.results import Result
from tubesim.run.driver import solve_case
from tubesim.run.simulate import result_of
from tubesim.run.solution import Solution
from tubesim.solver.network.boundary import Network
from tubesim.studies.saving import record
from tubesim.studies.stability.cures import Cure, find_cure
from tubesim.studies.stability.curves import Curve, curve_of
from tubesim.studies.stability.lines import lines_of
from tubesim.tables.files import whole_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STARVED = (
    "If a channel is starving, `size` finds the least restriction that prevents it: vary and "
    "minimize {key}, from 0 to 1000, subject to 'ledinegg_slope>=0'."
)


class Supply(NamedTuple):
    kind: str  # "imposed_flow", "plenums", "pressure_drop" or "pump_curve"
    slope: float  # that one channel meets, as pressure drop over mass flow
    mass_flow: list[float]  # these two are the pump's curve, if there is one
    pressure_drop: list[float]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Stability:
    """What `stability` returns: the static test of a case, in SI units.

    Attributes
    ----------
    status, message, result
        Of the case's own run. Unless it is "ok", there is no operating point to test.
    curves : list
        Arrays of `pressure_drop` in Pa against `mass_flow` in kg/s, with the `slope` at the
        operating point: for the channel, for each branch and heat sink, or for a power map's
        extreme groups.
    cure, full_cure
        The inlet restriction that makes the slope positive at the operating point, and over the
        whole curve. Each has its `loss_coefficient`, `orifice_diameter` in m, and `case`. It is
        None if nothing falls there, or if `notes` says why none was found.

    Examples
    --------
    >>> import tubesim
    >>> found = tubesim.stability(tubesim.load_example("falling_branch"))
    >>> found.on_falling_branch, tubesim.stability(found.cure.case).on_falling_branch
    (True, False)
    """

    status: str  # that of `result`; unless it is "ok" there is no operating point to test
    message: str
    result: Result
    curves: list[Curve] = field(default_factory=list)
    supply: Supply | None = None
    cure: Cure | None = None
    full_cure: Cure | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def on_falling_branch(self) -> bool | None:
        """Whether some channel's pressure drop falls as its flow rises, at the operating point."""
        return any(curve.slope < 0 for curve in self.curves) if self.curves else None

    @property
    def can_run_away(self) -> bool | None:
        """Whether it falls faster than the supply's does: Ledinegg's criterion."""
        supply = self.supply
        return supply and any(curve.slope < supply.slope for curve in self.curves)

    def plot(self) -> "Figure":
        """The curves, the operating point and the cures as a matplotlib figure."""
        from tubesim.views.stability_figure import plot_stability

        if not self.curves:
            raise InputError(f"There is no operating point to draw. {self.message}")
        return plot_stability(self)

    def to_dict(self) -> dict[str, Json]:
        """What `tubesim stability --json` prints."""
        names = "status message on_falling_branch can_run_away supply notes"
        stored = {name: getattr(self, name) for name in names.split()}
        for name in ("cure", "full_cure"):
            cure = getattr(self, name)
            shown = "loss_coefficient orifice_diameter orifice_diameters open_area pressure_drop"
            stored[name] = cure and {key: getattr(cure, key) for key in shown.split()} | {
                "case": cure.result.case
            }
        stored["curves"] = [
            {each.name: getattr(curve, each.name) for each in fields(curve)}
            for curve in self.curves
        ]
        return record(self.result, **stored)

    def save(self, folder: str | os.PathLike[str]) -> list[str]:
        """Write stability.json, stability.png and any cured cases, all or none, and name them."""
        cures = {"cured.toml": self.cure, "fully_cured.toml": self.full_cure}
        texts = {name: cure.case.to_toml() for name, cure in cures.items() if cure}
        texts = {"stability.json": json_text(self.to_dict()) + "\n", **texts}
        names = [*texts, "stability.png"]
        with whole_files(*(Path(folder, name) for name in names)) as (*drafts, picture):
            self.plot().savefig(picture)
            for draft, text in zip(drafts, texts.values(), strict=True):
                draft.write_text(text, encoding="utf-8")
        return names

    def __repr__(self) -> str:
        from tubesim.views.stability import stability_text

        return stability_text(self)


def stability(case: CaseLike) -> Stability:
    """Test whether the flow can run away, by Ledinegg's criterion. Oscillations are not tested.

    It traces pressure drop against flow at fixed heating, inlet enthalpy and outlet pressure.
    Where that falls, it finds the inlet restriction that makes it rise.

    Parameters
    ----------
    case : Case, path or mapping
        Its run is the operating point.

    Returns
    -------
    Stability
        In SI units.

    Examples
    --------
    >>> import tubesim
    >>> tubesim.stability(tubesim.load_example("microtube")).can_run_away
    False
    """
    checked = load_case(case)
    solution = solve_case(checked, keeps_even=True)
    result = result_of(solution)
    if result.status != "ok":
        plates = [node.section for node in solution.root.walk() if node.groups and node.section]
        keys = [plate.place.key("heat_sink.inlet_loss_coefficient") for plate in plates]
        hints = [_STARVED.format(key=key) for key in keys[:1]]
        return Stability(status=result.status, message=result.message, result=result, notes=hints)
    lines = lines_of(solution)
    curves = [curve_of(line) for line in lines]
    if any(np.isnan(curve.slope) for curve in curves):
        message = "There is no solution just beside the operating point, so it has no slope."
        return Stability(status="not_converged", message=message, result=result)
    cures: dict[str, Any] = {}
    notes = []
    for name, needed in (
        ("cure", lambda curve: curve.needed_here),
        ("full_cure", lambda curve: curve.needed_anywhere),
    ):
        if max(map(needed, curves)) > 0:
            found = find_cure(checked, result, lines, curves, needed)
            notes += [found] if isinstance(found, str) else []
            cures[name] = None if isinstance(found, str) else found
    if any(np.isnan(curve.pressure_drop).any() for curve in curves):
        notes.append("At some flows the channel has no solution; the curve leaves those out.")
    if steps := [high for curve in curves for _, high in curve.steps]:
        notes.append(
            f"Near {show(min(steps), 'mass_flux', 2)} the pressure drop takes a short step down, "
            "as where a friction law switches. That is not counted as a falling branch."
        )
    supply = _supply(solution)
    return Stability(
        status="ok", message="", result=result, curves=curves, supply=supply, notes=notes, **cures
    )


def _supply(solution: Solution) -> Supply:
    case, root = solution.case, solution.root.component
    counts = (part.inlet_channels for part in root.walk())
    parallel = any(count is not None and count[0] > 1 for count in counts)
    if (pump := case.flow.pump_curve) is None:
        if solution.boundary.flow is None:
            return Supply("pressure_drop", 0.0, [], [])
        return (
            Supply("plenums", 0.0, [], []) if parallel else Supply("imposed_flow", -np.inf, [], [])
        )
    flows, drops = np.array(pump.mass_flow or pump.volume_flow), np.array(pump.pressure_drop)
    if pump.volume_flow:
        network, run = Network(root, solution.boundary), np.arange(1)
        held = root.inlet.enthalpy if case.flow.loop else None
        flows = flows * network.inlet_stream(run, root.inlet.pressure, np.ones(1), held).mass_flow
    stretch = np.clip(np.searchsorted(flows, root.inlet.mass_flow[0]), 1, len(flows) - 1) - 1
    slope = float((np.diff(drops) / np.diff(flows))[stretch])
    # However stiff the pump, parallel channels can trade flow at one pressure drop.
    return Supply(
        "pump_curve", max(slope, 0.0) if parallel else slope, flows.tolist(), drops.tolist()
    )
