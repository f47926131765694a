"""Warnings about a channel that comes close to dryout, to its critical heat flux or to choking."""

from collections.abc import Iterator

import numpy as np

from tubesim.case import Section
from tubesim.run.warnings.candidate import Candidate, fixed
from tubesim.solver.endings import COMPLETED
from tubesim.solver.network.channel import Channel

LOW_DRYOUT_MARGIN = 0.1
LOW_CHF_RATIO = 1.3
LOW_CHOKING_MARGIN = 0.5


def of_margins(section: Section, channel: Channel) -> Iterator[Candidate]:
    runs = channel.runs
    margin, choking = runs["dryout_margin"], runs["choking_margin"]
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
        (choking < LOW_CHOKING_MARGIN) & (runs["ending"] == COMPLETED),
        lambda i: (
            f"The flow is close to choking (margin {choking[i]:.2f}), so the pressure drop "
            "depends strongly on the void model."
        ),
        margin=choking,
    )
