"""Choose a fluid's source, tabulate it and check the result. Only a cold cache imports this."""

import numpy as np

from tubesim.fluids.fluid import listed, pack
from tubesim.fluids.names import EXTRA_BLENDS, PSEUDO_PURE_BLENDS, USE_A_FILE, Identity
from tubesim.fluids.resample import tabulate
from tubesim.fluids.samples import Samples
from tubesim.quantities.errors import InputError


def build(identity: Identity, fingerprint: str) -> bytes:
    """The cache entry of a fluid that the libraries know."""
    try:
        return entry(_samples(identity), identity, fingerprint)
    except (ValueError, RuntimeError) as error:  # CoolProp raises both
        reason = error if isinstance(error, InputError) else "its equation of state fails"
        raise InputError(f"{identity.label} cannot be used: {reason}. {USE_A_FILE}") from error


def entry(samples: Samples, identity: Identity, fingerprint: str) -> bytes:
    _check(samples)
    table = tabulate(samples)
    return pack(
        table,
        name=identity.name,
        label=identity.label,
        fingerprint=fingerprint,
        is_blend=identity.kind == "blend" or bool(table.constants["has_glide"][0]),
        p_triple=None if identity.kind == "blend" else samples.p_triple,
        t_limit=samples.t_limit,
        sources=samples.sources,
        warnings=samples.warnings,
        bridged=samples.bridged,
    )


def _samples(identity: Identity) -> Samples:
    from tubesim.fluids import blends, completion, coolants

    name = identity.name
    if identity.kind == "pure":
        return completion.complete_pure(name)
    if identity.kind == "coolant":
        return coolants.SAMPLERS[name]()
    if name in PSEUDO_PURE_BLENDS:
        return blends.sample_pseudo_pure(name)
    fractions = dict(identity.fractions) or EXTRA_BLENDS.get(name) or blends.composition(name)
    return blends.sample_blend(identity.label, fractions)


def _check(samples: Samples) -> None:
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
