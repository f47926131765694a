"""Write a fluid's saturation properties as a fluid file, to start one's own from."""

from os import PathLike
from pathlib import Path

import numpy as np

from tubesim.fluids.file_columns import CONSTANTS, CURVES, ESTIMABLE, FORMAT, GLIDE
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.saturated import BUBBLE, pressure_at, state_at
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import convert, to_display
from tubesim.tables.writing import write_table

_FEWEST_ROWS = 6


def write_template(fluid: Fluid, path: str | PathLike[str]) -> None:
    """Write a row for every 10 °C from 1 kPa up, or finer steps where the range is short."""
    if Path(path).is_file():
        raise InputError(f"{path} exists, and may hold typed data. Delete it or give another name.")
    ends = state_at(fluid, [min(max(fluid.p_min, 1e3), fluid.p_max / 2), fluid.p_max])
    low, high = to_display(ends.bubble_temperature, "temperature")
    step = next((s for s in (10, 5, 2, 1, 0.5) if high - low >= _FEWEST_ROWS * s), (high - low) / 8)
    celsius = step * np.arange(np.ceil(low / step + 1e-9), high / step - 1e-9)
    temperature = convert(celsius, "C", "temperature")
    state = state_at(fluid, pressure_at(fluid, temperature, BUBBLE))

    columns, units = {}, {}
    for column in (*CURVES, *ESTIMABLE, *[GLIDE] * fluid.is_blend, *CONSTANTS):
        si = temperature if column.name == "temperature" else getattr(state, column.name)
        values = np.atleast_1d(to_display(si, column.name, column.unit))
        columns[column.name] = [float(f"{round(value, 12):.6g}") for value in values]
        units[column.name] = column.unit
    columns["format"] = [FORMAT]
    padded = {
        name: [*cells, *[None] * (len(celsius) - len(cells))] for name, cells in columns.items()
    }
    write_table(path, padded, units | {"format": ""})
