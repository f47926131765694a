"""The case as it stands in the form, which may be incomplete, and the changes typed into it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tubesim.case import Case, describe_key
from tubesim.case.editing import changed_entries
from tubesim.case.keys import Number
from tubesim.case.leaves import leaves
from tubesim.case.limits import Limits, number_key
from tubesim.case.table import written
from tubesim.explore.files import PageReader
from tubesim.explore.numbers import unit_shown
from tubesim.explore.suggestions import usual_relation
from tubesim.explore.texts import bounds_in, value_of, with_unit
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
        value: Any = None
        if text and isinstance(declared, Limits):
            value = self._bounds(key, text)
            units[key] = (split(value[-1].partition(" ")[2]) or ("", ""))[1] if value else ""
        elif text:
            value = value_of(text, declared)
        if isinstance(declared, Number) and isinstance(value, str):
            value = with_unit(value, self._unit_shown(key, declared))
            units[describe_key(self.case, key, value).key] = (split(value) or ("", ""))[1]
        return Draft(reader.read(changed_entries(self.case, {key: value})), units)

    def _bounds(self, key: str, text: str) -> list[str]:
        name = key.removeprefix("limits.")
        given = [limit.relation for limit in self.case.limits if limit.field == name]
        unit = self.units.get(key) if len(given) == 1 else None
        return bounds_in(text, (*given, usual_relation(name))[0], unit or number_key(name).unit)

    def _unit_shown(self, key: str, declared: Number) -> str:
        value = next((leaf.value for leaf in leaves(self.case) if leaf.key == key), None)
        return unit_shown(declared, value, self.units.get(key) if value is not None else None)
