"""The bounds on what a correlation is given and gives, which keep it from its singular ends."""

from tubesim.numerics.elementary import clip, where

LEAST_FLUX = 1e-3  # W/m²: what a model is given at zero flux
LARGEST_HTC = 1e7  # stops a model that grows faster than q from running away on a fixed wall
EDGE_SPAN = 0.02  # of quality, over which h blends into the single phase that the flow is nearing
ONSET_SPAN = 0.005  # over which boiling sets in, if the liquid reached saturation without it
LEAST_DRYOUT_SPAN = 0.05
_VOID_FROM, _VOID_TO = 1e-4, 0.99
_ALMOST = 1e-9


def boiling_quality(x: float) -> float:
    return clip(x, 1e-3, 0.999)


def condensing_quality(x: float) -> float:
    return clip(x, 1e-3, 0.99)


def flowing_quality(x: float) -> float:
    return clip(x, _ALMOST, 1 - _ALMOST)


def void_quality(x: float) -> float:
    return clip(x, _VOID_FROM, _VOID_TO)


def extended_void(void: float, x: float) -> float:
    """The void at x, from the model's at `void_quality(x)`, in straight lines to 0 and to 1."""
    thinning = 1 - (1 - void) * (1 - x) * (1 / (1 - _VOID_TO))
    extended = where(
        x < _VOID_FROM, void * x * (1 / _VOID_FROM), where(x > _VOID_TO, thinning, void)
    )
    return clip(extended, 1e-14, 1 - 1e-14)


def bounded_htc(htc: float, conduction_htc: float) -> float:
    """h held between that of laminar flow and a cap. Nucleate models vanish with the flux."""
    return clip(htc, conduction_htc, LARGEST_HTC)


def leaving_the_dome(htc: float, single_phase_htc: float, to_the_edge: float) -> float:
    """Blend h into the single-phase h, where the dome's edge is `to_the_edge` ahead in quality."""
    weight = clip(to_the_edge * (1 / EDGE_SPAN), 0.0, 1.0)
    blended = single_phase_htc + weight * (htc - single_phase_htc)
    return where(weight <= 0, single_phase_htc, where(weight < 1, blended, htc))
