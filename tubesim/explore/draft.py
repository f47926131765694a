"""The case as it stands in the form, which may be incomplete, and the changes typed into it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tubesim.case import Case, describe_key, parse_setting
from tubesim.case.editing import changed_entries
from tubesim.case.keys import Choice, Flag, Key, Number, Text
from tubesim.case.leaves import leaves
from tubesim.case.table import written
from tubesim.explore.files import PageReader
from tubesim.explore.numbers import usual_unit
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import split


@dataclass(frozen=True)
class Draft:
    """The page holds its draft as text and sends it with each change, so the server keeps none."""

    case: Case  # each value has been read, but they may not fit together
    units: Mapping[str, str] = field(default_factory=dict)  # that the user last typed, by key

    def as_text(self) -> str:
        return json.dumps({"case": written(self.case, with_units=False), "units": self.units})

    @classmethod
    def from_text(cls, text: str, reader: PageReader) -> "Draft":
        try:
            stored = json.loads(text)
            entries = dict(stored["case"])
            units = {key: str(unit) for key, unit in stored["units"].items()}
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError("The page sent no case. Reload it.") from None
        return cls(reader.read(entries), units)

    def with_typed(self, key: str, text: str, reader: PageReader) -> "Draft":
        """The draft with this text in a key's field. An empty field removes the key."""
        text, units = text.strip(), dict(self.units)
        declared = describe_key(self.case, key).declared
        if isinstance(declared, Number) and (parts := split(text)):
            unit = parts[1] or self._unit_shown(key, declared)  # a bare number keeps the unit
            text = text if parts[1] else f"{text} {unit}".strip()
            units[describe_key(self.case, key, text).key] = unit
        value = _value_of(text, declared) if text else None
        return replace(
            self, case=reader.read(changed_entries(self.case, {key: value})), units=units
        )

    def _unit_shown(self, key: str, declared: Number) -> str:
        if key in self.units:
            return self.units[key]
        value = next((leaf.value for leaf in leaves(self.case) if leaf.key == key), None)
        return usual_unit(declared, value)


def _value_of(text: str, declared: Key) -> Any:
    """A word or a number is the text itself. Lists and tables are typed in TOML, as for --set."""
    is_word = isinstance(declared, Text | Choice | Flag)
    if is_word or (isinstance(declared, Number) and not text.startswith("[")):
        return text
    return parse_setting(f"The value={text}")[1]
