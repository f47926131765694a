"""The columns of a fluid file, and the headers that each goes by."""

from typing import NamedTuple

import numpy as np

from tubesim.quantities import glossary
from tubesim.quantities.glossary import Quantity

FORMAT = 1

# A property of one phase is named by a word for the property and a word or subscript for the phase.
_PROPERTY_WORDS = {
    "rho": ("density",),
    "mu": ("viscosity", "dynamic viscosity", "visc", "eta"),
    "k": ("conductivity", "thermal conductivity", "therm cond", "lambda"),
    "cp": ("specific heat", "heat capacity", "specific heat capacity"),
    "h": ("enthalpy", "specific enthalpy"),
    "v": ("volume", "specific volume"),
}
_PHASE_WORDS = {"l": ("liquid", "liq"), "v": ("vapour", "vap", "gas")}
_SUBSCRIPTS = {"l": ("l", "f"), "v": ("v", "g")}
_NOT_IN_GLOSSARY = {
    "v_l": Quantity("v_l", "m3/kg", "Liquid specific volume", "m³/kg"),
    "v_v": Quantity("v_v", "m3/kg", "Vapour specific volume", "m³/kg"),
    "bubble_pressure": Quantity("bubble_pressure", "Pa", "Bubble pressure", "bar"),
}


class Column(NamedTuple):
    name: str
    unit: str  # in a template
    low: float = -np.inf  # no fluid lies outside these, in SI, so such a value has the wrong unit
    high: float = np.inf
    usual: str = ""  # other headers, where the glossary's label is not enough

    @property
    def header(self) -> str:
        return f'"{self.name} [{self.unit}]"'

    @property
    def quantity(self) -> Quantity:
        return _NOT_IN_GLOSSARY.get(self.name) or glossary.quantity(self.name)

    @property
    def label(self) -> str:
        return self.quantity.label.lower()

    def other_names(self) -> list[str]:
        names = [self.label, *filter(None, self.usual.split(", "))]
        names += [" ".join(reversed(name.split(" ", 1))) for name in names]  # "pressure, critical"
        symbol, _, phase = self.name.partition("_")
        if symbol in _PROPERTY_WORDS and phase in _PHASE_WORDS:
            for word in (symbol, *_PROPERTY_WORDS[symbol]):
                names += [f"{word} {end}" for end in (*_SUBSCRIPTS[phase], *_PHASE_WORDS[phase])]
                names += [f"{start} {word}" for start in _PHASE_WORDS[phase]]
        return names + [name.replace("vapour", "vapor") for name in names]


CURVES = (
    Column(
        "temperature",
        "C",
        1,
        3e3,
        "T, Temp, T_sat, saturation temperature, liquid temperature, bubble temperature",
    ),
    Column("pressure", "kPa", 1e-3, 1e8, "p, p_sat, saturation pressure, vapour pressure"),
    Column(
        "h_lv",
        "kJ/kg",
        2e3,
        3e7,
        "h_fg, h_lg, heat of vaporisation, heat of vaporization, heat of vapor, "
        "enthalpy of vaporisation, enthalpy of vaporization",
    ),
    Column("rho_l", "kg/m3", 20, 2e4),
    Column("mu_l", "uPa s", 1e-6, 5),
    Column("k_l", "W/m/K", 5e-3, 5),
    Column("cp_l", "kJ/kg/K", 100, 5e5),
    Column("sigma", "mN/m", 1e-7, 0.5, "surf tension, surf tension liquid, surface tension liquid"),
)
ESTIMABLE = (
    Column("rho_v", "kg/m3", 1e-9, 2e3),
    Column("mu_v", "uPa s", 3e-7, 2e-4),
    Column("k_v", "W/m/K", 1e-3, 1),
    Column("cp_v", "kJ/kg/K", 100, 5e5),
)
GLIDE = Column("glide", "K", 0, 100)
CONSTANTS = (
    Column("critical_pressure", "kPa", 1e5, 3e8, "p_crit, pc"),
    Column("critical_temperature", "C", 3, 4e3, "t_crit, Tc"),
    Column("molar_mass", "g/mol", 2e-3, 1.5, "M, MW, molecular weight"),
)
FORMAT_COLUMN = Column("format", "-", 1)
# The columns from which one that the file lacks is worked out.
SUBSTITUTES = {
    "h_lv": (Column("h_l", "kJ/kg"), Column("h_v", "kJ/kg")),
    "rho_l": (Column("v_l", "m3/kg"),),
    "rho_v": (Column("v_v", "m3/kg"),),
    "glide": (Column("dew_temperature", "C", usual="vapour temperature, T_dew"),),
}
# Only a blend's table by temperature has this, and its vapour is then at another pressure.
BUBBLE_PRESSURE = Column("bubble_pressure", "kPa", usual="liquid pressure")

PRIMARY = (*CURVES, *ESTIMABLE, GLIDE, *CONSTANTS, FORMAT_COLUMN)
ALL = (*PRIMARY, *(one for group in SUBSTITUTES.values() for one in group), BUBBLE_PRESSURE)
