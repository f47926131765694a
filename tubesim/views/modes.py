"""The least damped mode of a flow, in words."""

from tubesim.quantities.units import show


def mode_text(rate: float, frequency: float | None, ratio: float | None) -> str:
    """From the three fields of a summary."""
    if frequency is None:
        return "none that is slow to decay"
    if not frequency:
        return f"grows by {show(rate, 'growth_rate', 3)} without oscillating"
    return (
        f"{show(frequency, 'oscillation_frequency', 3)}, {'growing' if rate > 0 else 'decaying'}: "
        f"growth rate {show(rate, 'growth_rate', 3)}, decay ratio {show(ratio, 'decay_ratio', 3)}"
    )
