"""What the analysis of oscillations finds out about each run, and the fields that follow."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

MODE_FIELDS = ("growth_rate", "oscillation_frequency", "decay_ratio")
LARGEST_DECAY_RATIO = 1e6  # stands for any above it, and for growth without oscillation


class Obstacle(Enum):
    """Why a run has no verdict."""

    NO_STEADY_STATE = "There is no steady state to disturb."
    CHOKED = "The flow is critical, and has no slope where it chokes."
    TRUE_QUALITY = (
        "How the vapour of subcooled boiling is stored is not known. Leave out "
        "models.true_quality for this analysis."
    )
    SUPERHEATED_LIQUID = (
        "How the place of a flash moves is not known. Leave out models.onset_superheat for this "
        "analysis."
    )
    NO_SLOPE = "A model has no slope at the steady state: just beside it there is no solution."
    UNSETTLED = "The count of growing modes does not settle."


@dataclass
class Oscillations:
    """A value for each run, in SI units; NaN where it has an obstacle, or was not analysed."""

    obstacle: np.ndarray  # an `Obstacle`, or None
    growing: np.ndarray  # how many oscillations grow
    excursions: np.ndarray  # how many disturbances grow without oscillating
    root: np.ndarray  # the s of the least damped oscillation; NaN if none is slow to decay
    excursion_rate: np.ndarray  # of the fastest excursion, 1/s
    least_rate: np.ndarray  # no mode is sought whose growth rate is below this
    highest_frequency: np.ndarray  # nor one above this, Hz
    part: np.ndarray  # the path of the channels that swing against each other; None for the whole
    supply_slope: np.ndarray  # as `characteristic.Supply.slope`

    @classmethod
    def blank(cls, count: int) -> "Oscillations":
        def of(kind: type) -> np.ndarray:
            return np.full(count, None if kind is object else np.nan, kind)

        return cls(*map(of, (object, float, float, complex, float, float, float, object, float)))

    def put(self, rows: np.ndarray, other: "Oscillations") -> None:
        for name, values in vars(other).items():
            getattr(self, name)[rows] = values

    @property
    def is_known(self) -> np.ndarray:
        return np.isfinite(self.growing)

    @property
    def grows(self) -> np.ndarray:
        return self.growing + self.excursions > 0

    @property
    def decays(self) -> np.ndarray:
        return self.growing + self.excursions == 0

    @property
    def fields(self) -> dict[str, np.ndarray]:
        """Those of the summary. They describe whichever mode has the highest growth rate."""
        rate = np.fmax(np.fmax(self.root.real, self.excursion_rate), self.least_rate)
        frequency = np.where(rate == self.root.real, self.root.imag / (2 * np.pi), np.nan)
        frequency[rate == self.excursion_rate] = 0.0
        with np.errstate(all="ignore"):
            ratio = np.minimum(np.exp(rate / frequency), LARGEST_DECAY_RATIO)
        ratio[rate == self.least_rate] = 0.0
        return dict(zip(MODE_FIELDS, (rate, frequency, ratio), strict=True))
