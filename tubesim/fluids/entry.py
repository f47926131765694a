"""From a fluid's samples to its entry in the cache: checked, tabulated and packed."""

import numpy as np

from tubesim.fluids.fluid import listed, pack
from tubesim.fluids.names import Identity
from tubesim.fluids.resample import tabulate
from tubesim.fluids.samples import Samples
from tubesim.quantities.errors import InputError


def cache_entry(samples: Samples, identity: Identity, fingerprint: str, account: str = "") -> bytes:
    """The bytes from which `fluid.unpack` makes the `Fluid`."""
    _check_positive(samples)
    table = tabulate(samples)
    is_blend = identity.kind == "blend" or bool(table.constants["has_glide"][0])
    return pack(
        table,
        name=identity.name,
        label=identity.label,
        fingerprint=fingerprint,
        is_blend=is_blend,
        has_supercritical_states=identity.kind == "pure" and not is_blend,
        p_triple=None if identity.kind == "blend" else samples.p_triple,
        t_limit=samples.t_limit,
        range_end=samples.range_end,
        sources=samples.sources,
        warnings=samples.warnings,
        bridged=samples.bridged,
        comparisons=samples.comparisons,
        account=account,
    )


def _check_positive(samples: Samples) -> None:
    positive = {"h_lv": samples.vapour.saturated["h"] - samples.liquid.saturated["h"]}
    positive["sigma"] = samples.sigma
    for suffix, phase in (("l", samples.liquid), ("v", samples.vapour)):
        states = np.concatenate([phase.saturated, phase.isobars.ravel()])
        positive |= {f"{name}_{suffix}": states[name] for name in ("rho", "mu", "k", "cp")}
    wrong = [
        name for name, values in positive.items() if not (np.isfinite(values) & (values > 0)).all()
    ]
    if wrong:
        raise InputError(f"its source gives no physical {listed(wrong)} in part of its range")
