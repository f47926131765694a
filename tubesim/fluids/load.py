"""The one way to get a fluid: from memory, else from the disk cache, else built."""

from collections.abc import Mapping
from os import PathLike

from tubesim.fluids.fluid import Fluid, pack, unpack
from tubesim.fluids.names import label_of, resolve
from tubesim.fluids.stored import fingerprint, stored

FluidSpec = str | PathLike[str] | Mapping[str, float]

_loaded: dict[object, Fluid] = {}


def load_fluid(spec: FluidSpec) -> Fluid:
    """The fluid with this name."""
    if spec not in _loaded:
        name = resolve(str(spec))
        key = fingerprint(name)
        waiting_for = f"Building the property tables of {label_of(name)}"
        _loaded[spec] = unpack(stored(key, waiting_for, lambda: _build(name, key)))
    return _loaded[spec]


def _build(name: str, key: str) -> bytes:
    from tubesim.fluids.eos import LIBRARY, sample_pure
    from tubesim.fluids.resample import tabulate

    samples = sample_pure(name)
    return pack(
        tabulate(samples),
        name=name,
        label=label_of(name),
        fingerprint=key,
        is_blend=False,
        p_triple=samples.p_triple,
        t_limit=samples.t_limit,
        sources={"equation_of_state": LIBRARY},
        warnings=(),
        bridged=(),
    )
