"""What people look at: terminal text, figures and pages."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

# The functions that results may ask for through `results.shown.render`, each with its file here.
VIEWS = {
    "answer_html": "notebook",
    "assessment_text": "ranking",
    "boiling_curve_text": "boiling_curve_text",
    "calibration_text": "calibration_text",
    "comparison_text": "comparison",
    "fit_text": "ranking",
    "plot_assessment": "parity",
    "plot_boiling_curve": "boiling_curve",
    "plot_branches": "branches_figure",
    "plot_calibration": "calibration",
    "plot_comparison": "comparison_figure",
    "plot_fit": "parity",
    "plot_footprint": "footprint",
    "plot_front": "front",
    "plot_history": "transient_figure",
    "plot_layout": "layout_figure",
    "plot_pressure_enthalpy": "pressure_enthalpy_figure",
    "plot_profile": "profile",
    "plot_record": "rig_checks",
    "plot_reduction": "rig_plots",
    "plot_single_phase": "rig_checks",
    "plot_stability": "stability_figure",
    "plot_taps": "taps_figure",
    "plot_uncertainty": "uncertainty_figure",
    "plot_versus": "versus_figure",
    "plot_wall": "transient_figure",
    "plot_wilson": "rig_checks",
    "reduction_text": "rig_text",
    "result_html": "notebook",
    "sizing_text": "sizing",
    "stability_text": "stability",
    "transient_page": "transient_page",
    "transient_text": "transient",
    "uncertainty_text": "uncertainty",
    "versus_text": "versus",
    "with_warnings": "ranking",
}


def find_view(name: str) -> Callable[..., Any]:
    """Load the one file that holds a view, so that a text does not wait for a plotting library."""
    return getattr(import_module(f"{__name__}.{VIEWS[name]}"), name)
