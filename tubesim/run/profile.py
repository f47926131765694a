"""The profile of one lane: its stations, joined over the segments and named."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tubesim.correlations.regime_map.names import LIQUID, REGIMES, VAPOUR
from tubesim.fluids.fluid_state import states_at
from tubesim.run.endings import ABANDONED
from tubesim.run.paths import Path, Piece
from tubesim.solver import records
from tubesim.solver.bounds import LEAST_FLUX
from tubesim.solver.line import Tube
from tubesim.solver.points import SAMPLE, apply_model, samples_at

_NUMBERS = (
    "pressure",
    "enthalpy",
    "quality",
    "saturation_temperature",
    "fluid_temperature",
    "heat_flux",
    "htc",
    "wall_temperature",
    "void_fraction",
    "dryout_quality",
)
_ZONES, _REGIMES = np.array(records.ZONES), np.array(REGIMES)
_CHANNEL_FIELDS = [name for name in records.INPUTS.split() if name in (SAMPLE.names or ())]


def profile_of(path: Path, lane: int) -> dict[str, Callable[[], np.ndarray]]:
    """For each field, the function that makes it: most runs need few, and regimes cost most."""
    stream = path.line.stream[lane]
    reached = 0 if stream["ending"] in ABANDONED else stream["reached"]
    parts = [
        (piece, tube, tube.stations[lane, : tube.runs["stations"][lane] * (number < reached)])
        for number, (piece, tube) in enumerate(zip(path.pieces, path.line.parts, strict=True))
        if piece.section
    ]

    def joined(make: Callable[[Piece, Tube, np.ndarray], Any]) -> Callable[[], np.ndarray]:
        return lambda: np.concatenate([make(*part) for part in parts])

    def field(name: str, has: Callable[[Any], Any] = lambda _: True) -> Callable[[], np.ndarray]:
        return joined(lambda piece, _, s: s[name] * (1.0 if has(piece.section) else np.nan))

    profile = {"z": joined(lambda piece, _, s: s["z"] + _of_lane(piece.start, lane))}
    profile |= {name: field(name) for name in _NUMBERS}
    profile["outer_wall_temperature"] = field("outer_wall_temperature", lambda s: s.wall)
    sections: list[Any] = [piece.section for piece, _, _ in parts]
    if sections[0].heat_sink:
        profile["base_temperature"] = field("outer_wall_temperature")
        profile["junction_temperature"] = field("junction_temperature")
    if any(map(_has_stream, sections)):
        profile["secondary_temperature"] = field("secondary_temperature", _has_stream)
    profile["zone"] = joined(lambda _, __, s: _ZONES[s["zone"]])
    profile["flow_regime"] = joined(lambda *part: _regimes(path, lane, *part))
    profile["segment"] = joined(lambda piece, _, s: np.full(len(s), piece.name))
    return profile


def _of_lane(value: Any, lane: int) -> Any:
    return value[lane % len(value)] if isinstance(value, np.ndarray) else value


def _has_stream(section: Any) -> bool:
    return bool(section.heating and section.heating.secondary)


def points_of(path: Path, run: Any, pressure: np.ndarray, quality: Any, flux: Any) -> np.ndarray:
    """What a model would be given at these places in a tube's run."""
    samples = samples_at(path.line.table, pressure, quality)
    for name in _CHANNEL_FIELDS:
        samples[name] = run[name]
    inlet = np.full(len(pressure), run["heating_enthalpy"])
    samples["heat_flux"] = np.maximum(np.abs(flux), LEAST_FLUX)
    samples["inlet_quality"] = states_at(path.line.table, pressure, "enthalpy", inlet)["quality"]
    return samples


def _regimes(path: Path, lane: int, piece: Piece, tube: Tube, stations: np.ndarray) -> np.ndarray:
    assert piece.choices is not None
    quality = stations["quality"]
    regimes = np.where(quality <= 0, LIQUID, VAPOUR)
    mixed = (quality > 0) & (quality < 1)
    if mixed.any():
        at = stations["pressure"][mixed], quality[mixed], stations["heat_flux"][mixed]
        samples = points_of(path, tube.runs[lane], *at)
        model = piece.choices.models["regime_map"]
        apply_model(model, piece.choices.setting, path.line.table, samples)
        regimes[mixed] = np.clip(np.nan_to_num(samples["value"]), 0, len(REGIMES) - 1)
    return _REGIMES[regimes]
