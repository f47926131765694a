"""How far the correlations disagree about a run, as a log-normal factor on the chosen one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.catalogue import Model, find_model
from tubesim.correlations.chf.any_inlet import LONGEST
from tubesim.run.profile import points_at
from tubesim.run.solution import Solution
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records
from tubesim.solver.points import apply_model

# General models that differ in their form and in their data. Where a kind has only one model for
# micro-fin tubes, nothing can disagree with it.
_PANELS = {
    "boiling": ("kim_mudawar_2013", "liu_winterton_1991", "bertsch_2009", "cooper_1984"),
    "condensation": ("kim_mudawar_2013", "shah_2009", "cavallini_2006", "dobson_chato_1998"),
    "friction": (
        "mishima_hibiki_1996_general",
        "muller_steinhagen_heck_1986",
        "kim_mudawar_2012",
        "zhang_hibiki_mishima_2010",
    ),
    "dryout": ("kim_mudawar_2013", "del_col_2007", "cheng_2008", "mastrullo_2012"),
    "chf": ("katto_ohno_1984", "shah_1987", "zhang_2006", "ong_thome_2011"),
}
_MICROFIN_PANELS = {"boiling": ("cavallini_1999", "wu_2013", "hamilton_2008")}
_NOTES = {
    "boiling": records.BOILED,
    "condensation": records.CONDENSED,
    "friction": records.TWO_PHASE,
    "dryout": records.BOILED | records.PAST_DRYOUT,
}
_QUALITIES = (0.01, 0.99)  # nearer the dome's edges some models have no value
_DRYOUT_QUALITIES = (0.1, 1.0)  # the fits leave 0 to 1, and a factor needs a positive value
_HOLDS_CHOSEN = 1.645  # the chosen model stays within the central 90 % of the factor


class Factor(NamedTuple):
    """The mean and the standard deviation of the logarithm of a factor on a model's value."""

    mean: Any
    deviation: Any


def panel_for(model: Model) -> list[Model]:
    """The others that a built-in model is set against. A user's own has none."""
    panels = _MICROFIN_PANELS if model.microfin else _PANELS
    ids = panels.get(model.kind, ()) if model.built_in and not model.fitted else ()
    return [find_model(model.kind, id) for id in ids if id != model.id]


def factor_among(ratios: Mapping[str, Any], least_deviation: float) -> Factor:
    """From each other model's value over the chosen one's: numbers, or arrays over points.

    It is centred on the geometric mean of all the models, the chosen one included. It is as wide
    as their spread, or as the chosen model's own scatter if that is more.
    """
    logarithms = np.log(np.array(np.broadcast_arrays(1.0, *ratios.values())))
    mean, spread = np.nanmean(logarithms, 0), np.nanstd(logarithms, 0)
    return Factor(mean, np.maximum(np.maximum(spread, least_deviation), abs(mean) / _HOLDS_CHOSEN))


def ratios_in_run(solution: Solution, model: Model) -> dict[str, float]:
    """Each panel model's mean value over this one's, at the states of the run where it was used."""
    totals = dict.fromkeys([model, *panel_for(model)], 0.0)
    if len(totals) == 1:
        return {}
    for node, _, channel in solution.root.channels():
        assert node.models is not None and channel.stations is not None
        if node.models.by_kind.get(model.kind) is not model:
            continue
        setting, mixture = node.models.setting, node.models.by_kind.get("mixture")
        for lane in np.flatnonzero(solution.is_shown(channel)):
            points, weights = _where_used(channel, int(lane), model.kind)
            if not len(points):
                continue
            for each in totals:
                samples = points.copy()
                apply_model(each, setting, channel.table, samples, mixture)
                values = samples["value"]
                if model.kind == "dryout":
                    values = np.clip(values, *_DRYOUT_QUALITIES)
                totals[each] += float(values @ weights)
    own = totals.pop(model)
    return {each.id: total / own for each, total in totals.items() if own > 0 and total > 0}


def _where_used(channel: Channel, lane: int, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The points of a lane at which models of this kind are compared, and the length of each.

    CHF models are compared on the whole heated length, as far as they all cover it.
    """
    assert channel.stations is not None
    run = channel.runs[lane]
    stations = channel.stations[lane, : run["stations"]]
    if kind == "chf":
        last = stations[-1:] if run["chf_ratio"] > 0 else stations[:0]
        points = points_at(channel, lane, last, 0.0)
        points["length"] = np.minimum(points["length"], LONGEST * points["heated_diameter"])
        points["inlet_quality"] = np.minimum(points["inlet_quality"], 0.0)
        return points, np.full(len(last), run["segment_length"])
    used = (stations["notes"] & _NOTES[kind] != 0) & (stations["zone"] != records.SUPERCRITICAL)
    quality = np.clip(stations["quality"][used], *_QUALITIES)
    return points_at(channel, lane, stations[used], quality), np.diff(stations["z"], prepend=0.0)[
        used
    ]
