"""Cache entries that last until a property library, or this package's fluid code, changes."""

from collections.abc import Callable
from functools import cache as memoised
from importlib import metadata
from pathlib import Path

from tubesim.numerics import cache
from tubesim.version import __version__

_LIBRARIES = ("CoolProp", "thermo", "chemicals")


@memoised
def environment() -> str:
    code = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return cache.digest([metadata.version(name) for name in _LIBRARIES], __version__, code)


def fingerprint(*parts: object) -> str:
    return cache.digest(environment(), *parts)


def stored(key: str, waiting_for: str | None, make: Callable[[], bytes]) -> bytes:
    """The entry with this fingerprint, made now if the cache lacks it."""
    name = f"fluids/{key}"
    entry = cache.read(name)
    if entry is None:
        if waiting_for:
            cache.announce(f"{waiting_for} (once; later runs use the cache).")
        entry = make()
        cache.write(name, entry)
    return entry
