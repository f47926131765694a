"""Parts of a result that cost nothing until they are read. An optimiser reads few of them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeVar

T = TypeVar("T")


def once(make: Callable[[], T]) -> Callable[[], T]:
    """As `functools.cache`, which takes far longer to set up."""
    made: list[T] = []

    def get() -> T:
        if not made:
            made.append(make())
        return made[0]

    return get


class LazyMapping(Mapping[str, Any]):
    """A mapping whose entries may be functions, each called once, on first use."""

    __slots__ = ("_entries",)

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, name: str) -> Any:
        value = self._entries[name]
        if callable(value):
            value = self._entries[name] = value()
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return LazyMapping, (dict(self),)

    def __repr__(self) -> str:
        return f"<mapping of {', '.join(self)}>"


class Lazy(Generic[T]):
    """A dataclass field that may be given as a function, called on first use."""

    def __init__(self, default: Callable[[], T] | None = None) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: T | Callable[[], T]) -> None:
        instance.__dict__[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None and self._default:
            return self._default  # type: ignore[return-value]
        if instance is None:
            raise AttributeError(self._name)  # which tells dataclasses that there is no default
        value: Any = instance.__dict__.get(self._name, self._default)
        if callable(value):
            value = instance.__dict__[self._name] = value()
        return value
