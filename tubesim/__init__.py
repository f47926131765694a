"""Boiling and condensing flow in small channels.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import Any

from tubesim.version import __version__

# Each name loads on first use, so that importing the package costs nothing.
# `__init__.pyi` lists them again, for editors.
_HOMES = {
    "Assessment": "lab.assessment",
    "Calibration": "lab.calibration",
    "Case": "case.case",
    "Fit": "lab.fitting",
    "InputError": "quantities.errors",
    "LimitCheck": "results.limits",
    "Part": "results.part",
    "Point": "correlations.point",
    "compare": "studies.comparison",
    "evaluate": "evaluation.evaluate",
    "Reduction": "lab.reduction",
    "Result": "results.result",
    "RunWarning": "results.warning",
    "assess": "lab.assessment",
    "calibrate": "lab.calibration",
    "cite": "lab.citations",
    "exp": "numerics.elementary",
    "fit": "lab.fitting",
    "load_case": "case.case",
    "load_result": "results.loading",
    "log": "numerics.elementary",
    "models": "correlations.listing",
    "plot_points": "views.paper_figures",
    "plot_sweep": "views.sweep_figure",
    "power": "numerics.elementary",
    "reduce": "lab.reduction",
    "register": "correlations.plugins",
    "saturation": "fluids.saturated",
    "simulate": "run.simulate",
    "size": "studies.sizing.size",
    "stability": "studies.stability.ledinegg",
    "sweep": "studies.sweep.api",
    "uncertainty": "studies.propagation",
}

__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tubesim' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"tubesim.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
