"""A boiling curve, as `tubesim.boiling_curve` gives it."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tubesim.quantities.glossary import units_of
from tubesim.quantities.plain import plain
from tubesim.quantities.value_types import Floats, Json, Texts
from tubesim.results.shown import ShownInNotebooks, render
from tubesim.tables.writing import write_table
from tubesim.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1
RISING, FALLING = "rising", "falling"
BOILING_ZONES = ("subcooled_boiling", "saturated_boiling")
DRY_ZONES = ("post_dryout", "vapour")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BoilingCurve(ShownInNotebooks):
    """Heat flux against wall superheat at one place, in SI units.

    Attributes
    ----------
    z : float
        The place, from the inlet.
    sensor : str or None
        The sensor there.
    points : dict of arrays
        A value for each step, up and then down: `heat_flux`, `wall_superheat`, `direction`, the
        local state, and the case's keys that were stepped.
    measured : dict of arrays or None
        With a log, the `heat_flux` and `wall_superheat` of its runs, with their uncertainties.
    warnings : list of str
        On steps and runs that are left out.

    Examples
    --------
    >>> import tubesim
    >>> curve = tubesim.boiling_curve(tubesim.load_example("microtube"))
    >>> curve.z, curve.onset_heat_flux < curve.dryout_heat_flux
    (0.3, True)
    """

    z: float
    sensor: str | None
    points: dict[str, Floats | Texts]
    measured: dict[str, Floats | Texts] | None
    warnings: list[str]

    def _rising(self, name: str) -> np.ndarray:
        return np.compress(self.points["direction"] == RISING, self.points[name])

    def _before(self, zones: tuple[str, ...], name: str) -> float | None:
        """At the last rising step before the place is in one of these zones."""
        steps = np.flatnonzero(np.isin(self._rising("zone"), zones))
        return float(self._rising(name)[steps[0] - 1]) if len(steps) and steps[0] else None

    @property
    def onset_heat_flux(self) -> float | None:
        """At which the place starts to boil on the way up. None if it always does, or never."""
        return self._before(BOILING_ZONES, "heat_flux")

    @property
    def onset_superheat(self) -> float | None:
        """The wall's superheat just before that."""
        return self._before(BOILING_ZONES, "wall_superheat")

    @property
    def overshoot(self) -> float:
        """The most by which the wall cools as the flux rises, before it dries."""
        is_dry = np.logical_or.accumulate(np.isin(self._rising("zone"), DRY_ZONES))
        superheat = self._rising("wall_superheat")[~is_dry]
        return float(np.max(np.maximum.accumulate(superheat) - superheat, initial=0.0))

    @property
    def dryout_heat_flux(self) -> float | None:
        """At which the place dries, by dryout or at CHF. The wall downstream dries sooner."""
        return self._before(DRY_ZONES, "heat_flux")

    def to_frame(self) -> "pd.DataFrame":
        """A row for each step. The units are in its `attrs["units"]`."""
        import pandas as pd

        frame = pd.DataFrame(self.points)
        frame.attrs["units"] = units_of(self.points)
        return frame

    def to_dict(self) -> dict[str, Json]:
        """What `tubesim boiling-curve --json` prints."""
        marks = ("z", "onset_heat_flux", "onset_superheat", "overshoot", "dryout_heat_flux")
        units = units_of([*marks, *self.points]) | {"overshoot": "K"}
        units |= dict.fromkeys(("onset_heat_flux", "dryout_heat_flux"), units["heat_flux"])
        names = ("sensor", *marks, "points", "measured", "warnings")
        head: dict[str, Json] = {"format": FORMAT, "version": __version__, "units": plain(units)}
        return head | {name: plain(getattr(self, name)) for name in names}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the steps as CSV, TSV, xlsx or Parquet, by the path's suffix."""
        write_table(path, self.points)

    def plot(self) -> "Figure":
        """Both branches with any measured points, and beside them the wet wall's part enlarged."""
        return render("plot_boiling_curve", self)

    def __repr__(self) -> str:
        return render("boiling_curve_text", self)
