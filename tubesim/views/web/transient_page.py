"""A run in time as one web page: its histories, and a slider for the profiles and the footprint."""

import json
from base64 import b64encode
from html import escape
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from tubesim.quantities.glossary import sized
from tubesim.quantities.plain import plain
from tubesim.quantities.units import to_display
from tubesim.views.figures import SERIES, axis_label
from tubesim.views.studies.transient import transient_text, transient_title

if TYPE_CHECKING:
    from tubesim.studies.transient.answer import Transient

_CHARTS = {
    "Temperature": {"wall_temperature": "Wall", "fluid_temperature": "Fluid"},
    "Quality": {"quality": ""},
    "Mass flux": {"mass_flux": ""},
}


def transient_page(run: "Transient", histories: bytes) -> str:
    """`histories` is the PNG of `run.plot()`."""
    template = files("tubesim.views.web.report").joinpath("transient.html").read_text("utf-8")
    return Template(template).substitute(
        title=escape(transient_title(run)),
        text=escape(transient_text(run).partition("\n\n")[2]),
        warnings="".join(f"<li>{escape(each.message)}</li>" for each in run.warnings),
        histories=b64encode(histories).decode(),
        data=json.dumps(plain(_data(run)), separators=(",", ":")),
    )


def _data(run: "Transient") -> dict[str, Any]:
    profiles, footprint = run.profiles, run.footprint
    distance = sized("z", float(profiles["z"][-1]))

    def chart(title: str, curves: dict[str, str]) -> dict[str, Any]:
        values = np.round([to_display(profiles[name], name) for name in curves], 4)
        label, span = axis_label(next(iter(curves)), title), [values.min(), values.max()]
        return {"label": label, "names": list(curves.values()), "values": values, "span": span}

    found = {
        "time": profiles["time"],
        "z": to_display(profiles["z"], distance),
        "zLabel": axis_label(distance, "Along the hottest channel"),
        "colours": SERIES,
        "charts": [chart(*each) for each in _CHARTS.items() if each[1].keys() <= profiles.keys()],
    }
    if footprint:
        values = np.round(to_display(footprint[name := "junction_temperature"], name), 1)
        found["footprint"] = {
            **{edges: footprint[edges] / footprint["along"][-1] for edges in ("across", "along")},
            "label": axis_label(name),
            "values": values,
            "span": [values.min(), values.max()],
            "colours": list(map(to_hex, colormaps["inferno"](np.linspace(0, 1, 64)))),
        }
    return found
