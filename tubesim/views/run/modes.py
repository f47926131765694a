"""The least damped mode of a flow, in words."""

from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.views.run.limits import may_oscillate


def oscillations_text(result: Result) -> str:
    """The verdict on stability, of a run whose mode was sought wherever its flow is free."""
    summary = result.summary
    if result.status != "ok":
        return "Stability: there is no steady state to judge."
    if any(warning.code == "ledinegg" for warning in result.warnings):
        return "Unstable: the flow can run away."
    if summary.get("decay_ratio") is None:
        return "Oscillations were not analysed: that takes vapour, and a flow that is free to vary."
    fields = (summary.get(name) for name in ("oscillation_frequency", "decay_ratio"))
    mode = mode_text(summary["growth_rate"], *fields)
    finding = "It may oscillate" if may_oscillate(result) else "No oscillation is predicted"
    return f"{finding}. Least damped mode: {mode}."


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
