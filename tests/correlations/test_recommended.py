"""The rules that recommend a model."""

import itertools

import numpy as np
import pytest

from tubesim.correlations.catalogue import Setting, find_model, kinds
from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.correlations.recommended import RULES, SegmentFacts, recommend

# Saturated, from CoolProp; FC-77's are estimates.
R134A = ("R134a", 0.102, 1187.0, 37.5, 0.0074)
CO2 = ("CarbonDioxide", 0.044, 1076.0, 37.1, 0.0103)
FC_77 = ("FC-77", 0.416, 1592.0, 14.7, 0.0057)
WATER_1_BAR = ("Water", 0.018, 958.6, 0.59, 0.059)
WATER_70_BAR = ("Water", 0.018, 739.7, 36.5, 0.0176)
WATER_170_BAR = ("Water", 0.018, 565.2, 119.5, 0.0032)
SEGMENTS = [
    SegmentFacts(*fluid, diameter, inclination, microfin, heat > 0, heat < 0)
    for fluid, diameter, inclination, microfin, heat in itertools.product(
        (R134A, CO2, FC_77, WATER_1_BAR, WATER_70_BAR, WATER_170_BAR),
        (0.3e-3, 2e-3, 9e-3, 20e-3),
        (0, 90),
        (False, True),
        (-1, 1),
    )
]


@pytest.mark.parametrize(
    ("kind", "fluid", "mm", "model"),
    [
        ("boiling", R134A, 1, "kim_mudawar_2013"),
        ("boiling", R134A, 6, "kim_mudawar_2013"),
        ("boiling", R134A, 9, "liu_winterton_1991"),
        ("boiling", FC_77, 0.4, "bertsch_2009"),
        ("boiling", CO2, 0.6, "cheng_2008"),
        ("boiling", CO2, 0.3, "kim_mudawar_2013"),
        ("friction", R134A, 1, "mishima_hibiki_muller_steinhagen_mean"),
        ("friction", WATER_1_BAR, 1, "zhang_hibiki_mishima_2010"),
        ("friction", WATER_70_BAR, 1, "mishima_hibiki_muller_steinhagen_mean"),
        ("post_dryout", WATER_70_BAR, 12, "groeneveld_1973"),
        ("post_dryout", WATER_1_BAR, 12, "dougall_rohsenow_1963"),
        ("chf", WATER_70_BAR, 12, "katto_ohno_1984"),
        ("chf", WATER_170_BAR, 12, "shah_1987"),
        ("dryout", CO2, 12, "kim_mudawar_2013"),
        ("dryout", R134A, 12, "wojtan_2005"),
        ("dryout", WATER_70_BAR, 12, "kim_mudawar_2013"),
    ],
)
def test_the_rules_choose_as_the_manual_says(kind, fluid, mm, model):
    assert recommend(kind, SegmentFacts(*fluid, mm / 1e3)).model == model


@pytest.mark.parametrize("kind", kinds())
def test_every_segment_gets_a_model_that_accepts_it(kind):
    for facts in SEGMENTS:
        id, reason = recommend(kind, facts)
        model = find_model(kind, id)
        assert (type(id), type(reason)) == (str, str) and model.id == id
        assert model.microfin == (facts.microfin and kind in MICROFIN_DEFAULTS)
        if model.constants:
            model.constants(Setting(facts.fluid))


def test_no_rule_is_hidden_by_an_earlier_one():
    def decides(facts, kind):
        own = (rule for rule in RULES if rule.kind == kind)
        return next((r for r in own if all(c.holds(facts) for c in r.conditions)), None)

    assert set(RULES) <= {decides(facts, kind) for facts in SEGMENTS for kind in kinds()}


@pytest.mark.parametrize("kind", kinds())
def test_rows_get_what_each_would_get_alone(kind):
    water = [facts for facts in SEGMENTS if facts.fluid == "Water"]
    columns = SegmentFacts("Water", *map(np.array, list(zip(*water, strict=True))[1:]))
    together = recommend(kind, columns)
    assert list(zip(*together, strict=True)) == [recommend(kind, facts) for facts in water]
