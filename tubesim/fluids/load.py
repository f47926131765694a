"""The one way to get a fluid: from memory, else from the disk cache, else built."""

from collections.abc import Mapping
from functools import lru_cache
from os import PathLike

from tubesim.fluids.fluid import Fluid, unpack
from tubesim.fluids.names import Identity, resolve, resolve_blend
from tubesim.fluids.stored import fingerprint, stored
from tubesim.quantities.errors import InputError

FluidSpec = str | PathLike[str] | Mapping[str, float]

_KEPT = 32  # fluids, of 4 MB each


def load_fluid(spec: FluidSpec) -> Fluid:
    """The fluid with this name, of these mass fractions, or in this fluid file."""
    if isinstance(spec, str):
        return _named(spec)
    if isinstance(spec, Mapping):
        return _known(resolve_blend(spec))
    raise InputError(
        'A fluid is a name such as "R134a", the mass fractions of a blend, or a fluid file.'
    )


@lru_cache(maxsize=_KEPT)
def _named(typed: str) -> Fluid:
    return _known(resolve(typed))


@lru_cache(maxsize=_KEPT)
def _known(identity: Identity) -> Fluid:
    key = fingerprint(tuple(identity))

    def make() -> bytes:
        from tubesim.fluids.build import build

        return build(identity, key)

    return unpack(stored(key, f"Building the property tables of {identity.label}", make))
