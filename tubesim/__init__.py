"""Boiling and condensing flow in small channels.

The names in `__all__` are the public interface. Every submodule is internal. Numbers are in SI
units, and an input may also be text with its unit, such as "8 bar".

Examples
--------
>>> import tubesim
>>> case = tubesim.load_example("microtube").updated({"flow.mass_flux": "600 kg/m2s"})
>>> round(tubesim.simulate(case).summary["outlet_quality"], 1)
0.4
"""

from importlib import import_module
from typing import Any

from tubesim.version import __version__

# Each name loads on first use, so that importing the package costs nothing.
# `__init__.pyi` lists them again, for editors.
_HOMES = {
    "Assessment": "lab.ranking.assessment",
    "BoilingCurve": "lab.planning.traced_curve",
    "Calibration": "lab.calibration.calibrate",
    "Case": "case.case",
    "Comparison": "studies.comparison",
    "Fit": "lab.ranking.fitting",
    "Footprint": "results.mappings",
    "InputError": "quantities.errors",
    "LimitCheck": "results.limits",
    "ModelInfo": "correlations.listing",
    "Part": "results.part",
    "Point": "correlations.point",
    "Profile": "results.mappings",
    "Reduction": "lab.reduction.reduce",
    "Result": "results.result",
    "RunWarning": "results.warning",
    "SaturatedState": "fluids.saturated",
    "Sizing": "studies.sizing.answer",
    "Stability": "studies.stability.answer",
    "Summary": "results.mappings",
    "Transient": "studies.transient.answer",
    "Uncertainty": "studies.uncertainty_answer",
    "assess": "lab.ranking.assessment",
    "boiling_curve": "lab.planning.curve_tracing",
    "calibrate": "lab.calibration.calibrate",
    "cite": "lab.citations",
    "compare": "studies.comparison",
    "evaluate": "evaluation.evaluate",
    "exp": "numerics.elementary",
    "fit": "lab.ranking.fitting",
    "load_case": "case.case",
    "load_example": "example_cases",
    "load_result": "results.loading",
    "load_transient": "studies.transient.loading",
    "log": "numerics.elementary",
    "models": "correlations.listing",
    "plan": "lab.planning.plan",
    "plot_plan": "views.lab.plan_figure",
    "plot_points": "views.lab.paper_figures",
    "plot_sweep": "views.studies.sweep_figure",
    "power": "numerics.elementary",
    "reduce": "lab.reduction.reduce",
    "register": "correlations.plugins",
    "saturation": "fluids.saturated",
    "simulate": "run.simulate",
    "size": "studies.sizing.size",
    "stability": "studies.stability.study",
    "sweep": "studies.sweep.api",
    "transient": "studies.transient.study",
    "uncertainty": "studies.propagation",
    "versus": "studies.versus",
    "Versus": "studies.versus",
}

__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tubesim' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"tubesim.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
