"""The one way to get a fluid: from memory, else from the disk cache, else built."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from stat import S_ISREG

from tubesim.fluids.file_name import MOST_FILE_BYTES, FluidFile, is_fluid_file
from tubesim.fluids.fluid import Fluid, unpack, with_supercritical_entry
from tubesim.fluids.liquid_descriptions import doubts_about
from tubesim.fluids.liquid_names import LiquidName, find_liquid
from tubesim.fluids.names import Identity, resolve, resolve_blend
from tubesim.fluids.stored import fingerprint, stored, stored_from_coolprop
from tubesim.fluids.table import PropertyTable
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import split, to_si

FluidSpec = str | PathLike[str] | Mapping[str, float]

_KEPT = 32  # fluids, of 6 MB each


def load_fluid(spec: FluidSpec) -> Fluid:
    """The fluid with this name, of these mass fractions, or in this fluid file."""
    if isinstance(spec, str) and (known := _by_name(spec)):
        return known
    spec = fractions_in(spec) or spec
    if isinstance(spec, str | PathLike):
        return _in_file(FluidFile.named(spec))
    if isinstance(spec, Mapping):
        return _known(resolve_blend(spec))
    raise InputError(
        'A fluid is a name such as "R134a", the mass fractions of a blend, or a fluid file.'
    )


@lru_cache(maxsize=_KEPT)
def with_supercritical(fluid: Fluid) -> Fluid:
    """The fluid with its table above the critical pressure too, if it can have one."""
    if fluid.has_supercritical_table or not fluid.has_supercritical_states:
        return fluid
    key = fingerprint("supercritical", fluid.fingerprint)
    waiting_for = f"Building the supercritical property table of {fluid.label}"
    known = fluid.name, fluid.label, fluid.table
    entry = stored_from_coolprop(key, waiting_for, _build_supercritical, *known)
    return with_supercritical_entry(fluid, entry)


def fractions_in(spec: object) -> dict[str, float] | None:
    """The mass fractions of a blend typed as "R32=0.5,R125=0.5". None for any other fluid."""
    if not isinstance(spec, str) or "=" not in spec or is_fluid_file(spec):
        return None
    parts = [part.partition("=") for part in spec.strip("{ }").split(",")]
    fractions = {name.strip(): share for name, _, share in parts if split(share)}
    if len(fractions) < len(parts):
        raise InputError(
            "Give each part of a blend once, as KEY=VALUE by mass: R32=0.689,R1234yf=0.311."
        )
    return {name: to_si(share, "quality") for name, share in fractions.items()}


def _in_file(file: FluidFile) -> Fluid:
    path = Path(file.path)
    try:
        status = path.stat()
        if not S_ISREG(status.st_mode):
            raise OSError(0, "it is not a file")
        if status.st_size > MOST_FILE_BYTES:
            raise OSError(0, f"it is larger than the limit of {MOST_FILE_BYTES / 1e6:g} MB")
        stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        # Clocks are coarse: a file written just now could change again under the same stamp.
        settled = time.time() - status.st_ctime > 2
        content = _content_at(path, stamp) if settled else path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot read the fluid file {path}: {cause}.") from None
    return _with_content(file, content)


@lru_cache(maxsize=_KEPT)
def _content_at(path: Path, stamp: object) -> bytes:
    return path.read_bytes()


@lru_cache(maxsize=_KEPT)
def _with_content(file: FluidFile, content: bytes) -> Fluid:
    key = fingerprint(file.label, content)

    def make() -> bytes:
        from tubesim.fluids.from_file import build_from_file

        return build_from_file(file, key)

    return unpack(stored(key, make))


@lru_cache(maxsize=_KEPT)
def _by_name(typed: str) -> Fluid | None:
    """None if the text is a blend's fractions, or a path."""
    if "=" in typed or is_fluid_file(typed):
        return None
    if liquid := find_liquid(typed):
        key = fingerprint(*liquid)
        waiting_for = f"Building the property tables of {liquid.label}"
        fluid = unpack(stored_from_coolprop(key, waiting_for, _build_liquid, liquid, key))
        return replace(fluid, warnings=(*fluid.warnings, *doubts_about(liquid.substance)))
    return _known(resolve(typed))


@lru_cache(maxsize=_KEPT)
def _known(identity: Identity) -> Fluid:
    key = fingerprint(tuple(identity))
    waiting_for = f"Building the property tables of {identity.label}"
    return unpack(stored_from_coolprop(key, waiting_for, _build, identity, key))


def _build(identity: Identity, key: str) -> bytes:
    from tubesim.fluids.build import build  # here, since it imports CoolProp

    return build(identity, key)


def _build_supercritical(name: str, label: str, below: PropertyTable) -> bytes:
    from tubesim.fluids.supercritical_tables import supercritical_entry

    return supercritical_entry(name, label, below)


def _build_liquid(name: LiquidName, key: str) -> bytes:
    from tubesim.fluids.liquid_tables import liquid_entry

    return liquid_entry(name, key)
