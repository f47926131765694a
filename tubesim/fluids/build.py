"""Choose a named fluid's source and tabulate it. Only the builder's process imports this."""

from tubesim.fluids import blends, completion, coolants
from tubesim.fluids.entry import cache_entry
from tubesim.fluids.names import EXTRA_BLENDS, PSEUDO_PURE_BLENDS, USE_A_FILE, Identity
from tubesim.fluids.samples import Samples
from tubesim.quantities.errors import InputError


def build(identity: Identity, fingerprint: str) -> bytes:
    """The cache entry of a fluid that the libraries know."""
    try:
        return cache_entry(_samples(identity), identity, fingerprint)
    except (ValueError, RuntimeError) as error:  # CoolProp raises both
        reason = error if isinstance(error, InputError) else "its equation of state fails"
        raise InputError(f"{identity.label} cannot be used: {reason}. {USE_A_FILE}") from error


def _samples(identity: Identity) -> Samples:
    name = identity.name
    if identity.kind == "pure":
        return completion.complete_pure(name)
    if identity.kind == "coolant":
        return coolants.SAMPLERS[name]()
    if name in PSEUDO_PURE_BLENDS:
        return blends.sample_pseudo_pure(name)
    fractions = dict(identity.fractions) or EXTRA_BLENDS.get(name) or blends.composition(name)
    return blends.sample_blend(identity.label, fractions)
