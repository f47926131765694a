"""A power map that is typed or pasted into its field, read by the reader of a map's file."""

from collections.abc import Mapping
from dataclasses import replace

from tubesim.explore.files import as_file
from tubesim.quantities.arguments import spelt_by
from tubesim.quantities.errors import InputError
from tubesim.tables.maps.reading import read_map
from tubesim.tables.maps.sheet import WeightMap

_QUESTIONS = ("decimal", "cells", "blanks", "along", "across", "weights")


class MapError(InputError):
    """A map that was not read. `offers` has each answer that the reader would take, by label."""

    offers: tuple[tuple[str, dict[str, str]], ...] = ()


def read_pasted_map(text: str, answers: Mapping[str, str]) -> WeightMap:
    """`answers` are those to the reader's earlier questions about this text."""
    known = {name: answer for name, answer in answers.items() if name in _QUESTIONS}
    offers: dict[str, dict[str, str]] = {}

    def as_button(name: str, value: object = None) -> str:
        if value is None:
            return "a paste of them alone"
        offers[label := f"{name}: {value}"] = known | {name: str(value)}
        return f"“{label}”"

    with as_file(text.encode(errors="replace")) as file, spelt_by(as_button):
        try:
            return replace(read_map(file, **known), source="As typed")
        except InputError as error:
            refusal = MapError(error.reason[:1].upper() + error.reason[1:])
            refusal.offers = tuple(offers.items())
            raise refusal from None
