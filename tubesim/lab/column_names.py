"""The columns that logs and data sets may have, and the names that laboratories give them."""

from tubesim.quantities.glossary import quantity
from tubesim.tables.matching import Wanted

# Subcooling as an enthalpy, as critical heat flux tables give it.
ENTHALPY_DEFICIT = "inlet_enthalpy_deficit"

_USUAL = {
    "fluid": "refrigerant, working fluid, coolant, medium",
    "run": "run id, run no, run number, test, test id, test no, experiment",
    "diameter": "D, Dh, Di, d_in, d_hyd, tube diameter, hydraulic diameter, inner diameter, "
    "channel diameter, internal diameter, root diameter",
    "width": "W, channel width, w_ch",
    "height": "H, depth, channel height, channel depth, h_ch",
    "gap": "gap height",
    "heated_sides": "heated walls",
    "fins": "number of fins, n_fins, fin count",
    "fin_height": "",
    "helix_angle": "helix",
    "apex_angle": "apex",
    "count": "channels, number of channels",
    "length": "L, Lh, heated length, tube length, channel length",
    "position": "z, axial position",
    "inclination": "angle, inclination angle",
    "roughness": "",
    "mass_flux": "G, mass velocity, mass flux density",
    "mass_flow": "m, mdot, mass flow rate, flow rate, flow, mfr",
    "volume_flow": "V, Vdot, volume flow rate, volumetric flow, volumetric flow rate, flow rate, "
    "flow",
    "heat_flux": "q, qw, q_wall, qdot, wall heat flux, heat flux density",
    "base_heat_flux": "q_base, footprint heat flux",
    "power": "Q, P, P_el, Q_el, heater power, electrical power, heating power, heat input",
    "voltage": "U, V, volts, tube voltage, heater voltage",
    "current": "I, amps, heater current",
    "heat_loss": "Q_loss",
    "heat_rate": "net heat, net power",
    "pressure": "p, p_sat, saturation pressure, system pressure, local pressure",
    "inlet_pressure": "p_in, p_inlet, pressure in",
    "outlet_pressure": "p_out, p_outlet, p_exit, exit pressure, pressure out",
    "saturation_temperature": "T_sat, sat temp, saturation temp, evaporation temperature, "
    "condensation temperature",
    "inlet_saturation_temperature": "T_sat_in",
    "outlet_saturation_temperature": "T_sat_out",
    "quality": "x, xe, x_eq, x_mean, x_avg, vapour quality, vapor quality, mean quality, "
    "local quality, equilibrium quality",
    "outlet_quality": "x_out, x_exit, exit quality",
    "inlet_temperature": "T_in, T_inlet, inlet temp",
    "outlet_temperature": "T_out, T_outlet, T_exit, outlet temp, exit temperature",
    "ambient_temperature": "T_amb, T_ambient, ambient, T_room, room temperature",
    "inlet_subcooling": "subcooling, dT_sub, T_sub, dT_sub_in",
    "inlet_superheat": "",
    "inlet_quality": "x_in, x_inlet",
    "inlet_enthalpy": "h_in, i_in",
    ENTHALPY_DEFICIT: "inlet subcooling, subcooling, dh_in, dh_sub",
    "wall_superheat": "dT_sat",
    "onset_superheat": "dT_onb, dT_sat_onb, dT_onset, onb superheat, incipience superheat",
    "onset_wall_temperature": "T_onb, Tw_onb, T_wall_onb",
    "onset_heat_flux": "q_onb, q_onset, onb heat flux, incipience heat flux",
    "fluid_temperature": "T_fluid, T_bulk, T_b, T_f, bulk temperature",
    "wall_temperature": "Tw, T_wall, T_wi, inner wall temperature",
    "dryout_position": "dryout_z, z_dryout",
    "htc": "h, h_tp, h_exp, h_meas, h_measured, htc_exp, htc_meas, measured htc, alpha, "
    "heat transfer coefficient, heat transfer coeff",
    "friction_gradient": "dpdz, dpdl, dpdz_f, dpdz_exp, pressure gradient, "
    "frictional pressure gradient, friction pressure gradient",
    "pressure_drop": "dp, delta p, dp_exp, dp_meas, dp_total, total pressure drop, "
    "differential pressure",
    "dryout_quality": "x_di, x_do, x_dryout, x_crit, critical quality, dryout incipience quality",
    "critical_heat_flux": "CHF, q_chf, q_crit, q_cr, chf_exp",
    "void_fraction": "void",
    "flow_regime": "flow pattern, pattern, regime",
    "rho_l": "liquid density",
    "rho_v": "rho_g, gas density, vapour density, vapor density",
    "mu_l": "liquid viscosity",
    "mu_v": "mu_g, gas viscosity, vapour viscosity, vapor viscosity",
    "sigma": "surface tension",
}
_PREHEATER = ("pre", "preheater", "preheat", "ph")
_STREAM = ("w", "water", "c", "cw", "coolant", "sec", "secondary")


def _spelt(forms: str, words: tuple[str, ...]) -> str:
    return ", ".join(forms.replace("*", word) for word in words)


_USUAL_IN_LOGS = {
    "preheater_power": _spelt("Q_*, P_*, * power", _PREHEATER),
    "preheater_voltage": _spelt("U_*, V_*, * voltage", _PREHEATER),
    "preheater_current": _spelt("I_*, * current", _PREHEATER),
    "secondary_mass_flow": _spelt("m_*, mdot_*, * flow, * flow rate, * mass flow", _STREAM),
    "secondary_volume_flow": _spelt("V_*, Vdot_*, * flow, * flow rate", _STREAM),
    "secondary_inlet_temperature": _spelt("T_*_in, T_in_*, * inlet temperature", _STREAM),
    "secondary_outlet_temperature": _spelt("T_*_out, T_out_*, * outlet temperature", _STREAM),
    "max_junction_temperature": "Tj, Tj_max, T_junction, junction temperature",
    "max_base_temperature": "T_base_max",
}
_NOT_IN_THE_GLOSSARY = {
    **{
        name: quantity(name.partition("_")[2])._replace(
            name=name, label=name.replace("_", " ").capitalize()
        )
        for name in _USUAL_IN_LOGS
        if not name.startswith("max_")
    },
    **{
        f"onset_{name}": quantity(name)._replace(name=f"onset_{name}")
        for name in ("heat_flux", "wall_temperature")
    },
    "run": quantity("name")._replace(name="run", label="Run"),
    ENTHALPY_DEFICIT: quantity("enthalpy")._replace(
        name=ENTHALPY_DEFICIT, label="Inlet subcooling"
    ),
}


def _wanted(usual_names: dict[str, str]) -> dict[str, Wanted]:
    """Every gap is let through: whether a row can do without the value is decided later."""
    return {
        name: Wanted(name, usual.split(", "), _NOT_IN_THE_GLOSSARY.get(name), gaps=True)
        for name, usual in usual_names.items()
    }


COLUMNS = _wanted(_USUAL)
LOG_COLUMNS = COLUMNS | _wanted(_USUAL_IN_LOGS)

FLOWS = ("mass_flow", "volume_flow", "mass_flux")
HEATS = ("power", "heat_flux", "base_heat_flux")
SECONDARY_FLOWS = ("secondary_mass_flow", "secondary_volume_flow")
WALL_READINGS = (
    "outer_wall_temperature",
    "wall_temperature",
    "base_temperature",
    "junction_temperature",
)
# Fields of a run's summary that a log may hold.
SUMMARY_READINGS = (
    "pressure_drop",
    "outlet_temperature",
    "secondary_outlet_temperature",
    "max_junction_temperature",
    "max_base_temperature",
)
END_PRESSURES = (
    "outlet_pressure",
    "inlet_pressure",
    "outlet_saturation_temperature",
    "inlet_saturation_temperature",
)
INLET_STATES = (
    "inlet_temperature",
    "inlet_subcooling",
    "inlet_quality",
    "inlet_superheat",
    "inlet_enthalpy",
)
