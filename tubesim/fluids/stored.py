"""Cache entries that last until a property library, or this package's fluid code, changes."""

from collections.abc import Callable
from functools import cache as memoised
from importlib import metadata
from pathlib import Path
from typing import Any

from tubesim.fluids import builder
from tubesim.numerics import cache
from tubesim.version import __version__

_LIBRARIES = ("CoolProp", "thermo", "chemicals")


@memoised
def environment() -> str:
    """A digest of the libraries' versions and of this package's code."""
    # Read as text, so that a checkout with CRLF line ends has the same digest.
    code = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    return cache.digest([metadata.version(name) for name in _LIBRARIES], __version__, code)


def fingerprint(*parts: object) -> str:
    """The name of the cache entry that depends on these parts."""
    return cache.digest(environment(), *parts)


def stored(key: str, make: Callable[[], bytes]) -> bytes:
    """The entry with this fingerprint. If the cache lacks it, it is made in this process."""
    entry = cache.read(f"fluids/{key}")
    if entry is None:
        entry = make()
        cache.write(f"fluids/{key}", entry)
    return entry


def stored_from_coolprop(
    key: str, waiting_for: str, make: Callable[..., bytes], *arguments: Any
) -> bytes:
    """As `stored`, for an entry that needs CoolProp: the builder calls `make(*arguments)`."""

    def in_builder() -> bytes:
        cache.announce(f"{waiting_for} (once; later runs use the cache).")
        return builder.call(make, *arguments)

    try:
        return stored(key, in_builder)
    except builder.UnavailableError:
        cache.announce(
            "No second Python process can be started, so property tables are built with this "
            "program's own CoolProp settings, and are not kept."
        )
        return make(*arguments)
