"""Samples of a blend, from CoolProp's mixture model, with its glide."""

from dataclasses import replace
from typing import Any

import numpy as np
from CoolProp import AbstractState

from tubesim.fluids import envelope
from tubesim.fluids.completion import complete_pure
from tubesim.fluids.eos import FAILURES, LIBRARY, OnePhase
from tubesim.fluids.mixing import mix_transport
from tubesim.fluids.samples import (
    HIGHEST_REDUCED_PRESSURE,
    ISOBARS,
    LOWEST_PRESSURE,
    SUPERCOOLING,
    THERMODYNAMIC,
    Phase,
    Samples,
    blank,
    estimate_warnings,
    pressure_grid,
    temperature_span,
)
from tubesim.quantities.errors import InputError

Fractions = dict[str, float]  # by mass, under CoolProp's names

_ROWS = 2 * (ISOBARS - 1) + 1
_INSIDE_THE_DOME = (0.25, 0.5, 0.75)
_GLIDE_TOLERANCE = 0.3  # K. A worse fit of the temperature through the dome is reported.


def composition(number: str) -> Fractions:
    """The mass fractions of one of CoolProp's predefined blends, such as "R454B"."""
    state = _mixture(f"{number}.mix")
    return dict(zip(state.fluid_names(), state.get_mass_fractions(), strict=True))


def sample_pseudo_pure(number: str) -> Samples:
    """A blend that has its own equation and transport. Only its glide needs the mixture model."""
    samples, state = replace(complete_pure(number)), _mixture(f"{number}.mix")
    _fit_glide(samples, state)
    return samples


def sample_blend(label: str, fractions: Fractions) -> Samples:
    """A blend from the mixture model, with transport properties mixed from its components."""
    state, *others = (_mixture("&".join(fractions), fractions) for _ in range(3))
    components = [complete_pure(name) for name in fractions]
    moles = np.array(state.get_mole_fractions())
    t_freezing = moles @ [one.liquid.isobars["t"][0, -1] for one in components]
    p_crit, t_crit, pressure, lines = _bubble_and_dew_lines(state, components, moles, t_freezing)
    coarse = slice(None, None, (_ROWS - 1) // (ISOBARS - 1))
    ends = lines[0][0, 0] - SUPERCOOLING, t_crit + temperature_span(t_crit)
    phases, branches = [], []
    for side, (line, other, end) in enumerate(zip(lines, others, ends, strict=True)):
        branch, saturated = OnePhase(other, liquid=side == 0, transport=False), blank(_ROWS)
        for row, (t, *densities) in enumerate(line):
            saturated[row] = branch.at(t, densities[side] * state.molar_mass())
        isobars = branch.isobars(pressure[coarse], saturated[coarse], np.full(ISOBARS, end))
        phases.append(Phase(saturated, isobars))
        branches.append(branch)
    samples = Samples(
        p_crit,
        t_crit,
        state.molar_mass(),
        pressure,
        phases[0],
        phases[1],
        sigma=np.zeros(_ROWS),
        beta_l=branches[0].expansion(phases[0].saturated),
        glide_bow=np.zeros(_ROWS),
        t_limit=min(one.t_limit or np.inf for one in components),
        sources=dict.fromkeys(THERMODYNAMIC, f"{LIBRARY}, mixture model"),
    )
    mix_transport(samples, components, moles)
    samples.warnings += estimate_warnings(label, samples.sources)
    if (error := _fit_glide(samples, state)) > _GLIDE_TOLERANCE:
        sentence = (
            f"{label} boils over so wide a range that its tabulated temperature between the "
            f"bubble and dew points may be off by {error:.1f} K."
        )
        samples.warnings.append(("wide_glide", sentence))
    return samples


def _mixture(name: str, fractions: Fractions | None = None) -> Any:
    try:
        state = AbstractState("HEOS", name)
    except FAILURES:
        raise InputError("CoolProp has no mixture model for these components") from None
    if fractions:
        state.set_mass_fractions(list(fractions.values()))
    return state


def _first_flash(state: Any, quality: float, p_crit: float) -> envelope.Flash:
    for reduced in (0.1, 0.05, 0.2, 0.02):
        if found := envelope.flash(state, reduced * p_crit, quality):
            return found
    raise InputError("CoolProp finds no bubble and dew points for it")


def _bubble_and_dew_lines(
    state: Any, components: list[Samples], moles: np.ndarray, t_freezing: float
) -> tuple[float, float, np.ndarray, list[np.ndarray]]:
    """The critical point, the pressures that both lines reach, and the lines on those."""
    p_scale = moles @ [one.p_crit for one in components]
    starts = [_first_flash(state, quality, p_scale) for quality in (0, 1)]
    up, down = (
        [envelope.follow(state, quality, start, goal) for quality, start in enumerate(starts)]
        for goal in (10 * p_scale, LOWEST_PRESSURE)
    )
    if up[0][-1].rho_l > 4 * up[0][-1].rho_v:
        raise InputError("its bubble line ends short of a critical point; the liquid may separate")
    p_crit, t_crit = envelope.critical_point(state, up[0])
    unfrozen = min(point.p for point in (*down[0], *up[0]) if point.t >= t_freezing)
    p_min = max(unfrozen, down[1][-1].p)
    # The flashes lose accuracy just before they fail.
    p_max = min(HIGHEST_REDUCED_PRESSURE * p_crit, *(0.99 * path[-1].p for path in up))
    for _ in range(5):
        pressure = pressure_grid(p_min, p_max, p_crit, _ROWS)
        lines = [envelope.line(state, side, start, pressure) for side, start in enumerate(starts)]
        glide = lines[1][:, 0] - lines[0][:, 0]
        ordered = glide > -0.01
        if ordered.all():
            return p_crit, t_crit, pressure, lines
        below = pressure < 0.1 * p_crit
        p_min = 1.2 * pressure[~ordered & below].max(initial=p_min / 1.2)
        p_max = 0.99 * pressure[~ordered & ~below].min(initial=p_max / 0.99)
    raise InputError("CoolProp's bubble and dew lines for it cross or break off")


def _fit_glide(samples: Samples, state: Any) -> float:
    """Fit the bow of T against enthalpy, and give the worst error left, in K."""
    pressure = samples.pressure[:: 4 * samples.stride]
    bows, errors = np.full(len(pressure), np.nan), [0.0]
    for row, p in enumerate(pressure):
        points = []
        for quality in (0, *_INSIDE_THE_DOME, 1):
            if envelope.flash(state, p, quality):
                points.append((state.T(), state.hmass()))
        if len(points) < 2 + len(_INSIDE_THE_DOME):
            continue
        rise, heat = (np.array(points) - points[0]).T
        x, glide = heat / heat[-1], rise[-1]
        if (np.diff(x) > 0).all() and (np.diff(rise) > -0.01).all():
            shape, bulge = x * (1 - x), rise - glide * x
            # Damped, since the bow of no glide is 0/0; clipped, since T must rise throughout.
            bows[row] = np.clip(shape @ bulge / (shape @ shape) * glide / (glide**2 + 1e-4), -1, 1)
            if p > 0.01 * samples.p_crit:
                errors.append(abs(bulge - bows[row] * glide * shape).max())
    found = ~np.isnan(bows)
    if not found.any():
        raise InputError("CoolProp finds no states between its bubble and dew points")
    rows = np.arange(len(samples.pressure))
    samples.glide_bow = np.interp(rows, rows[:: 4 * samples.stride][found], bows[found])
    return max(errors)
