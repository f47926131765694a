"""Warnings about a channel that comes close to dryout, to its critical heat flux or to choking."""

from collections.abc import Iterator

import numpy as np

from tubesim.case import Section
from tubesim.run.warnings.candidate import Candidate, fixed, where_flagged
from tubesim.solver.endings import COMPLETED
from tubesim.solver.march import records
from tubesim.solver.network.channel import Channel

LOW_DRYOUT_MARGIN = 0.1
LOW_CHF_RATIO = 1.3
LOW_CHOKING_MARGIN = 0.5


def _of_dry_wall(channel: Channel) -> Iterator[Candidate]:
    runs = channel.runs
    notes, margin = runs["notes"], runs["dryout_margin"]

    def dries(lane: int) -> str:
        run = runs[lane]
        if run["crisis"] > records.SEEK_CRISIS:
            passes_later = run["crisis_position"] > 0 and not run["notes"] & records.CHF_CAME_FIRST
        else:
            passes_later = run["critical_heat_flux"] < run["mean_heat_flux"]
        cause = " at the quality of incipience, before the flux passes CHF" * bool(passes_later)
        return (
            f"The wall starts to dry out{cause}. Past that point h and the wall temperature are "
            "estimates."
        )

    dry, burnt = notes & records.PAST_DRYOUT != 0, notes & records.BURNT_OUT != 0
    stretch = where_flagged(channel, "notes", records.PAST_DRYOUT)
    yield Candidate("dryout", dry, dries, stretch, margin=margin)
    stretch = where_flagged(channel, "notes", records.PAST_CHF)
    text = "Dryout starts where the mean flux so far reaches CHF, ahead of incipience."
    first = (notes & records.CHF_CAME_FIRST != 0) & ~burnt
    yield Candidate("dryout_at_chf", first, fixed(text), stretch, margin=margin)
    text = (
        "The flux passes CHF in subcooled liquid, and vapour blankets the wall. No model applies "
        "from there, so "
    )
    if runs["isothermal"][0]:
        text += "h is not known, and the heat shown, which is that of a wet wall, is too high."
    else:
        text += "no wall temperature is given. Expect the wall to be destroyed."
    subcooled = runs["crisis_quality"] < 0
    yield Candidate("subcooled_burnout", burnt & subcooled, fixed(text), stretch, margin=margin)
    text = (
        "The flux passes CHF, and no steady state was found with the wall dry. The flow shown is "
        "that of a wet wall, and no wall temperature is given from there. Expect it to burn out."
    )
    yield Candidate("unsettled_burnout", burnt & ~subcooled, fixed(text), stretch, margin=margin)


def of_margins(section: Section, channel: Channel) -> Iterator[Candidate]:
    runs = channel.runs
    margin, choking = runs["dryout_margin"], runs["choking_margin"]
    if np.any(runs["notes"] & (records.PAST_DRYOUT | records.PAST_CHF)):
        yield from _of_dry_wall(channel)
    yield Candidate(
        "low_dryout_margin",
        (margin >= 0) & (margin < LOW_DRYOUT_MARGIN),
        lambda i: (
            f"The quality comes within {max(margin[i], 1e-3):.3f} of dryout, less than the "
            "scatter of the dryout models."
        ),
        margin=margin,
    )
    ratio = runs["critical_heat_flux"] / np.maximum(runs["mean_heat_flux"], 1e-300)
    yield Candidate(
        "low_chf_ratio",
        (ratio < LOW_CHF_RATIO) & (runs["mean_heat_flux"] > 0),
        lambda i: (
            f"The critical heat flux is {'only ' * int(ratio[i] >= 1)}{ratio[i]:.2f} times "
            f"the applied flux: the wall {'may' if ratio[i] >= 1 else 'is expected to'} burn out."
        ),
        margin=ratio,
    )
    heating = section.heating
    if heating and (heating.profile or heating.power_map or heating.die or runs["isothermal"][0]):
        text = "CHF is given for the mean flux; its models were fitted to uniform heating."
        yield Candidate("chf_uneven_heating", ratio > 0, fixed(text))
    yield Candidate(
        "near_choking",
        (choking < LOW_CHOKING_MARGIN) & (runs["ending"] == COMPLETED) & ~channel.is_critical,
        lambda i: (
            f"The flow is close to choking (margin {choking[i]:.2f}), so the pressure drop "
            "depends strongly on the void model."
        ),
        margin=choking,
    )
