"""The steady stretches of a record, and the standard error of a mean over one.

A stretch is steady if every channel's moving mean stays within a band: the channel's tolerance,
or what its own noise needs. The record is cut wherever a channel leaves its band. Pieces at the
same level are then joined, what is left of a transient is trimmed from their ends, and those that
are merely part of a slow ramp are dropped.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

WINDOW = 5  # of the moving mean, in rows
SHORTEST = 3 * WINDOW  # rows of a steady stretch

_BAND_IN_SIGMAS = 9.0  # the range that thousands of values of pure noise stay within
_SIGNIFICANT = 4.5  # standard errors
_NOISE_ROWS = 101  # over which the local noise is judged
_NOISE_PERCENTILE, _ITS_SIGMAS = 35, 0.4538  # of |noise|; low, so that steps do not count
_LONGER_LAGS = (2 * WINDOW, 4 * WINDOW, 8 * WINDOW)
_LEAST_GROWTH, _MOST_GROWTH = 1.2, 2.2  # of slow noise, as the lag doubles
# Stretches are one operating point if every channel is within so many tolerances, or noise bands.
_SAME_POINT, _SAME_IN_NOISE = 1.5, 0.7
_TAIL = 0.6  # of the next stretch's length: a shorter one may be the end of the way to it
_RAMP_SLOPE = 0.55  # of the slope around a piece: with more, it is part of that ramp
_BRIEF = 0.2  # of the usual stretch's length: shorter ones are pauses within a transient

Stretch = tuple[int, int]  # the first row, and the one after the last


class Bands(NamedTuple):
    """Each is a row of the record by a channel."""

    smoothed: np.ndarray
    noise: np.ndarray  # the standard deviation of `smoothed`
    tolerance: np.ndarray

    @property
    def width(self) -> np.ndarray:
        return np.maximum(self.tolerance, _BAND_IN_SIGMAS * self.noise)


def bands_of(values: np.ndarray, tolerance: np.ndarray) -> Bands:
    """Smooth a record without gaps, and estimate its noise from second differences."""
    from scipy.ndimage import percentile_filter, uniform_filter1d

    smoothed = uniform_filter1d(values, WINDOW, axis=0, mode="reflect")
    noise = np.zeros_like(values)
    if len(values) > 2 * WINDOW:
        bends = np.pad(_bends(smoothed, WINDOW), ((WINDOW, WINDOW), (0, 0)), "reflect")
        for channel, column in enumerate(bends.T):
            rows = min(_NOISE_ROWS, len(column))
            noise[:, channel] = percentile_filter(column.copy(), _NOISE_PERCENTILE, rows)
        least = np.median(tolerance, axis=0) / _BAND_IN_SIGMAS
        noise = np.maximum(noise, _overall_noise(smoothed, least))
    return Bands(smoothed, noise, tolerance)


def _bends(smoothed: np.ndarray, lag: int) -> np.ndarray:
    """Second differences, which are 0 on a ramp, scaled so that their percentile is the noise."""
    bends = smoothed[2 * lag :] - 2 * smoothed[lag:-lag] + smoothed[: -2 * lag]
    return np.abs(bends) / (math.sqrt(6) * _ITS_SIGMAS)


def _overall_noise(smoothed: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Of each channel. Slow noise shows only at longer lags, which are tried until steps show."""
    noise = np.percentile(_bends(smoothed, WINDOW), _NOISE_PERCENTILE, axis=0)
    growing = np.ones(len(noise), bool)
    for lag in (lag for lag in _LONGER_LAGS if 10 * lag < len(smoothed)):
        longer = np.percentile(_bends(smoothed, lag), _NOISE_PERCENTILE, axis=0)
        if (longer > _MOST_GROWTH * np.maximum(noise, least)).any():
            break
        growing &= longer > _LEAST_GROWTH * noise
        noise = np.where(growing, longer, noise)
    return noise


def steady_stretches(
    values: np.ndarray, bands: Bands, shortest: int | None = None
) -> list[Stretch]:
    """The steady stretches of a record, which has a row for each time and a column a channel.

    Without `shortest`, in rows, stretches much shorter than the usual one are left out.
    """
    width, fewest = bands.width, shortest or SHORTEST
    pieces = [(a, b) for a, b in _cut(bands.smoothed, width) if b - a >= WINDOW]
    pieces = [(a, b) for a, b in _joined(pieces, values, width) if b - a >= fewest - WINDOW]
    found: list[Stretch] = []
    for (start, stop), (next_start, _) in pairwise([*pieces, (len(values), 0)]):
        if _is_on_a_ramp(values, start, stop, width[(start + stop) // 2]):
            continue
        # The moving mean has blurred each edge, so look for the true one on both sides of it.
        low = max(start - WINDOW, found[-1][1] if found else 0)
        first, last = _trimmed(values, low, min(stop + WINDOW, next_start), bands)
        if last - first < fewest:
            continue
        near = np.maximum(_SAME_POINT * bands.tolerance[first], _SAME_IN_NOISE * width[first])
        if found and found[-1][1] - found[-1][0] < _TAIL * (last - first):
            near = _SAME_POINT * width[first]
        if found and _is_the_same_point(values, found[-1], (first, last), near):
            found[-1] = max(found[-1], (first, last), key=lambda ends: ends[1] - ends[0])
        else:
            found.append((first, last))
    if found and shortest is None:
        lengths = np.array([stop - start for start, stop in found])
        usual = np.percentile(lengths, 50, weights=np.sqrt(lengths), method="inverted_cdf")
        found = [(start, stop) for start, stop in found if stop - start >= _BRIEF * usual]
    return found


def _cut(smoothed: np.ndarray, width: np.ndarray) -> list[Stretch]:
    """Start a new piece wherever a channel's range would outgrow its band."""
    starts, lowest, highest = [0], smoothed[0], smoothed[0]
    for row, here in enumerate(smoothed):
        lowest, highest = np.minimum(lowest, here), np.maximum(highest, here)
        if (highest - lowest > width[row]).any():
            starts.append(row)
            lowest = highest = here
    return list(pairwise([*starts, len(smoothed)]))


def _joined(pieces: list[Stretch], values: np.ndarray, width: np.ndarray) -> list[Stretch]:
    """Join neighbours that only a burst of noise has parted."""
    sums = np.vstack([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])

    def mean(start: int, stop: int) -> np.ndarray:
        return (sums[stop] - sums[start]) / (stop - start)

    joined = pieces[:1]
    for start, stop in pieces[1:]:
        first, last = joined[-1]
        level = mean(first, last)
        # A long piece that is off the level is a new one; a short one may be the burst itself.
        allowed = width[start] * (0.4 if min(stop - start, last - first) > 4 * WINDOW else 0.6)
        if all((np.abs(mean(row, stop) - level) <= allowed).all() for row in (last, start)):
            joined[-1] = (first, stop)
        else:
            joined.append((start, stop))
    return joined


def _is_on_a_ramp(values: np.ndarray, start: int, stop: int, width: np.ndarray) -> bool:
    """Whether a piece rises nearly as steeply as the record does before it, or after it."""
    inside = _slope(values[start:stop]) / width
    for before, after in ((1, 0), (0, 1)):
        for reach in (stop - start) * 2 ** np.arange(6):
            stretch = values[max(start - before * reach, 0) : stop + after * reach]
            around = _slope(stretch) / width
            if np.abs(around).max() * len(stretch) > _SAME_POINT:
                if inside @ around > _RAMP_SLOPE * around @ around:
                    return True
                break
    return False


def _is_the_same_point(values: np.ndarray, one: Stretch, other: Stretch, near: np.ndarray) -> bool:
    """Whether the record stays near one level from the first stretch to the end of the second."""
    level = values[slice(*one)].mean(axis=0)
    later = (values[start : other[1]].mean(axis=0) for start in (one[1], other[0]))
    return all((np.abs(mean - level) < near).all() for mean in later)


def _slope(values: np.ndarray) -> np.ndarray:
    """Of each channel's straight line, per row."""
    rows = np.arange(len(values)) - (len(values) - 1) / 2
    return rows @ values / (rows @ rows)


def _trimmed(values: np.ndarray, start: int, stop: int, bands: Bands) -> Stretch:
    """Drop rows from each end while their mean differs significantly from the middle's."""
    margin, middle = (stop - start) // 3, (start + stop) // 2
    core = values[start + margin : stop - margin]
    level = np.median(core, axis=0) if len(core) < 2 * WINDOW else core.mean(axis=0)
    # As if the rows were independent, with this standard deviation.
    sigma = np.maximum(
        bands.noise[middle] * math.sqrt(WINDOW),
        [standard_error(column) * math.sqrt(len(core)) for column in core.T],
    )
    negligible = bands.tolerance[middle] / 20

    def unsettled(rows: np.ndarray) -> int:
        count = 0
        while count < len(rows):
            taken = np.arange(1, len(rows) - count + 1)[:, None]
            excess = np.abs(np.cumsum(rows[count:] - level, axis=0)) - negligible * taken
            error = np.sqrt(taken + taken**2 / len(core)) * np.maximum(sigma, negligible / 10)
            score = (excess / error).max(axis=1)
            if score.max() < _SIGNIFICANT:
                break
            count += int(score.argmax()) + 1
        return count

    head, tail = values[start : start + margin], values[stop - margin : stop][::-1]
    return start + unsettled(head), stop - unsettled(tail)


def drift(values: np.ndarray) -> tuple[float, float]:
    """The change of one channel's straight line from end to end, and its standard error."""
    values = values[np.isfinite(values)]
    if len(values) < 4:
        return 0.0, math.inf
    slope = float(_slope(values))
    scatter = standard_error(values - slope * np.arange(len(values)))
    return slope * (len(values) - 1), scatter * math.sqrt(12)


def standard_error(samples: np.ndarray) -> float:
    """Of the mean of evenly spaced samples, allowing for their autocorrelation.

    It is s √(τ/n). The integrated autocorrelation time τ is summed over pairs of lags for as
    long as those are positive (Geyer's initial positive sequence), and is at least 1.
    """
    samples = samples[np.isfinite(samples)]
    count = len(samples)
    if count < 2 or not np.ptp(samples):
        return 0.0
    spectrum = np.fft.rfft(samples - samples.mean(), 1 << (2 * count).bit_length())
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[: count - count % 2] / count
    pairs = covariance.reshape(-1, 2).sum(axis=1)
    positive = int(np.argmax(np.append(pairs, 0) <= 0))
    time = np.clip(2 * pairs[:positive].sum() / covariance[0] - 1, 1, count / 2)
    # The samples' own mean hides τ/n of their variance.
    return math.sqrt(covariance[0] * time / (count - time))
