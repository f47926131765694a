"""Warnings about a channel that comes close to dryout, to its critical heat flux or to choking."""

from collections.abc import Callable, Iterator

import numpy as np

from tubesim.case import Section
from tubesim.fluids.lookup import place_of
from tubesim.fluids.table import VAPOUR
from tubesim.quantities.units import show
from tubesim.results.warning import Level
from tubesim.run.candidate import Candidate, Stretch, fixed, where_flagged
from tubesim.run.failure import Failure
from tubesim.run.solution import Solution
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records
from tubesim.solver.statuses import COMPLETED

LOW_DRYOUT_MARGIN = 0.1
LOW_CHF_RATIO = 1.3
LOW_CHOKING_MARGIN = 0.5
BURNOUT = "The flux passes CHF"
_IN_FILM = records.CHF_CAME_FIRST | records.BURNT_OUT


def _level_of_dry_wall(solution: Solution, channel: Channel) -> Level:
    """Where a temperature is given, a wall that dries takes less heat, and cannot burn out.

    In an evaporator that superheats, it is meant to dry.
    """
    if not channel.runs["follows_temperature"].any():
        return "danger"
    ends = (channel.outlet, solution.root.component.outlet)
    superheats = any((solution.states(end)["quality"] >= 1).all() for end in ends)
    return "note" if superheats and not (channel.runs["notes"] & _IN_FILM).any() else "warning"


def _of_dry_wall(channel: Channel, level: Level) -> Iterator[Candidate]:
    runs = channel.runs
    notes, margin = runs["notes"], runs["dryout_margin"]

    def noted(code: str, bit: int, sentence: Callable[[int], str], unless: int = 0) -> Candidate:
        mask = (notes & bit != 0) & (notes & unless == 0)
        own = level if code in ("dryout", "dryout_at_chf", "subcooled_burnout") else None
        stretch = where_flagged(channel, "notes", bit)
        return Candidate(code, mask, sentence, stretch, own or "", margin, level=own)

    def dries(lane: int) -> str:
        passes_later = runs["chf_ratio"][lane] < 1 and not notes[lane] & records.CHF_CAME_FIRST
        cause = " at the quality of incipience, before the flux passes CHF" if passes_later else ""
        return (
            f"The wall starts to dry out{cause}. Past that point h and the wall temperature are "
            "estimates."
        )

    def beyond_table(lane: int) -> str:
        return (
            "The vapour at the dry wall is hotter than its properties reach. The wall is above "
            f"{show(_hottest_vapour(channel, lane), 'temperature', 3)}; the figure given for it "
            "is extrapolated."
        )

    def dry_stretch(lane: int) -> Stretch:
        """The wall starts to dry between two stations."""
        start, end = where_flagged(channel, "notes", records.PAST_DRYOUT)(lane)
        return float(np.fmin(start, runs["dryout_position"][lane])), end

    yield noted("dryout", records.PAST_DRYOUT, dries)._replace(stretch=dry_stretch)
    if runs["follows_temperature"].any():
        saturated = "The wall is past the peak of the boiling curve, in transition or film boiling."
        subcooled = f"{saturated} Vapour blankets it while the liquid is still subcooled."
    else:
        saturated = "Dryout starts where the flux reaches CHF, ahead of incipience."
        subcooled = (
            "The flux passes CHF in subcooled liquid, and vapour blankets the wall. Its "
            "temperature is that of film boiling. Expect it to be destroyed."
        )
    yield noted("dryout_at_chf", records.CHF_CAME_FIRST, fixed(saturated), records.BURNT_OUT)
    yield noted("subcooled_burnout", records.BURNT_OUT, fixed(subcooled))
    text = (
        "The dry patch comes to rest nowhere, so the channel is taken as dry from end to end. "
        "Its temperature is an upper estimate."
    )
    yield noted("unsettled_burnout", records.DRIED_THROUGHOUT, fixed(text))
    yield noted("wall_beyond_properties", records.FILM_BEYOND_TABLE, beyond_table)
    text = (
        "The wall is wet, as after a start from cold. Once dry it would stay in film boiling, and "
        "take far less heat."
    )
    yield noted("film_boiling_possible", records.FILM_BOILING_POSSIBLE, fixed(text))


def _hottest_vapour(channel: Channel, lane: int) -> float:
    """The temperature in K at which the vapour's table ends, at a lane's outlet pressure."""
    table, pressure = channel.table, float(channel.runs["end_pressure"][lane])
    fluid = table.constants.view(np.recarray)[0]
    place = place_of(fluid, pressure)
    spans = table.single_phase["temperature"][VAPOUR, :, -1]
    dew = table.saturation["t_bubble"] + table.saturation["glide"]
    return sum(float(np.interp(place, np.linspace(0, 1, len(each)), each)) for each in (dew, spans))


def burnout(section: Section, channel: Channel) -> Iterator[Failure]:
    """An imposed flux past CHF. In saturated flow, a limit on a solid's temperature stands in."""
    runs = channel.runs
    ratio = np.where(runs["follows_temperature"] > 0, np.nan, runs["chf_ratio"])
    if not (ratio < 1).any():
        return

    def sentence(lane: int) -> str:
        return (
            f"The critical heat flux is {min(ratio[lane], 0.99):.2f} times the applied "
            "flux: the wall is expected to burn out."
        )

    solids = {
        "max_wall_temperature": True,
        "max_outer_wall_temperature": section.wall,
        "max_base_temperature": section.heat_sink,
        "max_junction_temperature": section.heat_sink or section.dies,
    }
    is_subcooled = runs["notes"] & records.BURNT_OUT != 0
    for lanes, fields in ((is_subcooled, ()), (~is_subcooled, filter(solids.get, solids))):
        bound = "chf_ratio", np.where(lanes, ratio, np.nan), ">=", 1.0
        yield Failure("low_chf_ratio", BURNOUT, *bound, sentence, 0, "", tuple(fields))


def of_margins(solution: Solution, channel: Channel) -> Iterator[Candidate]:
    runs = channel.runs
    margin, choking = runs["dryout_margin"], runs["choking_margin"]
    if np.any(runs["notes"] & (records.PAST_DRYOUT | records.FILM_BOILING_POSSIBLE)):
        yield from _of_dry_wall(channel, _level_of_dry_wall(solution, channel))
    yield Candidate(
        "low_dryout_margin",
        (margin >= 0) & (margin < LOW_DRYOUT_MARGIN),
        lambda i: (
            f"The quality comes within {max(margin[i], 1e-3):.3f} of dryout, less than the "
            "scatter of the dryout models."
        ),
        margin=margin,
    )
    ratio, is_imposed = runs["chf_ratio"], runs["follows_temperature"] == 0
    yield Candidate(
        "low_chf_ratio",
        (ratio < LOW_CHF_RATIO) & (ratio >= 1) & is_imposed,
        lambda i: (
            f"The critical heat flux is only {ratio[i]:.2f} times the applied flux: the wall may "
            "burn out."
        ),
        margin=ratio - 1,  # as `burnout` has it
        level="danger",
    )
    yield Candidate(
        "low_chf_ratio",
        (ratio < LOW_CHF_RATIO) & ~is_imposed,
        lambda i: (
            f"The critical heat flux is {ratio[i]:.2f} times the flux. That flux is not imposed, "
            "so a wall that dries takes less heat, and does not overheat."
        ),
        cause="not imposed",
        margin=ratio,
        level="note",
    )
    yield Candidate(
        "near_choking",
        (choking < LOW_CHOKING_MARGIN) & (runs["status"] == COMPLETED) & ~channel.is_critical,
        lambda i: (
            f"The flow is close to choking (margin {choking[i]:.2f}), so the pressure drop "
            "depends strongly on the void model."
        ),
        margin=choking,
    )
