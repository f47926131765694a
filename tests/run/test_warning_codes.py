"""Each warning code comes where its cause is, and not in a like case without it."""

import pytest

from tubesim import simulate

FINS = {"shape": "microfin", "fins": 50, "fin_height": 1.5e-4, "helix_angle": 18, "apex_angle": 40}
GENTLE = {"flow.inlet_quality": 0.05, "heating.heat_flux": 1e4}
PROFILE = {"z": [0, 0.3], "relative": [1, 2]}
HEATED = {"heating": {"heat_flux": 1e4}}
CONDENSING = {"flow.inlet_quality": 0.9, "heating.heat_flux": -1e4}


def behind(fitting, **flow):
    changes = {f"flow.{name}": value for name, value in flow.items()}
    return changes | {"heating": None, "segment": [fitting, HEATED]}


def branches(**second):
    return {"heating": None, "branch": [HEATED, HEATED | {"channel": second}]}


SUBCOOLED = {"outlet_pressure": 1.5e5, "inlet_temperature": 283.15}
SUBCOOLED_TUBES = {
    "fluid": "R1233zd(E)",
    "channel": {"diameter": 1e-3, "length": 0.1, "count": 4},
    "heating.heat_flux": 3.82e4,
}

CAUSES = {
    "low_dryout_margin": {"heating.heat_flux": 2.5e4},
    "dryout": {"heating.heat_flux": 3.5e4},
    "low_chf_ratio": {"heating.heat_flux": 4e4},
    "near_choking": {"flow.mass_flux": 4670},
    "dryout_quality_clipped": {"models.dryout_multiplier": 3},
    "htc_bounded": {"models.htc_multiplier": 1e-3},
    "wall_above_critical": {"models.boiling": "chen_1966", "models.htc_multiplier": 1e-3},
    "onset_not_reached": {
        "flow.inlet_subcooling": 1,
        "heating.heat_flux": 1e3,
        "models.onset_superheat": 20,
    },
    "model_fluid": {"models.dryout": "cheng_2008"},
    "smooth_tube_model": {"channel": FINS | {"diameter": 8e-3, "length": 0.3}},
    "glide_ignored": {"fluid": "R407C", "models.boiling": "kew_cornwell_1997"},
    "extrapolated_properties": {"flow.inlet_superheat": 140},
    "no_equation_of_state": {"fluid": "HFE-7000", "flow.inlet_pressure": 1.5e5},
    "estimated_properties": {"fluid": "HFE-7100", "flow.inlet_pressure": 1.5e5},
    "compressible_fitting": behind({"loss_coefficient": 2500}),
    "two_phase_split": branches(length=0.2),
    "unequal_heights": branches(inclination=0),
    "ledinegg": SUBCOOLED_TUBES
    | {
        "channel.count": 1,
        "flow": {
            "pump_curve": {"mass_flow": [0, 3.9e-4, 4e-4], "pressure_drop": [1e5, 1e5, 0]},
            **SUBCOOLED,
        },
    },
    "uneven_sharing": SUBCOOLED_TUBES | {"flow": {"mass_flux": 500, **SUBCOOLED}},
    "friction_range": {"channel.diameter": 8e-4},
    "dryout_range": {"channel.diameter": 8e-3},
    "chf_range": {"channel.length": 2e-3},
    "condensation_range": CONDENSING | {"channel.diameter": 0.02},
    "subcooled_boiling_range": {"flow.inlet_subcooling": 5},
    "single_phase_range": {
        "flow.inlet_superheat": 5,
        "flow.mass_flux": 500,
        "channel.diameter": 0.15,
    },
}


@pytest.fixture(scope="module")
def gentle(microtube):
    case = microtube.updated(GENTLE)
    assert not simulate(case).warnings
    return case


@pytest.mark.parametrize("code", CAUSES)
def test_a_cause_brings_its_warning(gentle, code):
    result = simulate(gentle.updated(CAUSES[code]))
    assert result.status == "ok", result.message
    assert code in [warning.code for warning in result.warnings]
