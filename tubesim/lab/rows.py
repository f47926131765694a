"""The rows of a user's table while they are worked on. None is dropped without its reason."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from tubesim.case import Problem
from tubesim.quantities.errors import InputError
from tubesim.tables.matching import Matched, Skipped, describe_skipped


@dataclass(kw_only=True)
class Rows:
    matched: Matched
    values: dict[str, np.ndarray]  # in SI, over the rows of `matched`
    notes: list[str] = field(default_factory=list)  # what was given or assumed
    warnings: list[str] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # why a row cannot be used

    def __len__(self) -> int:
        return len(self.matched.rows)

    @property
    def usable(self) -> np.ndarray:
        usable = np.ones(len(self), bool)
        usable[list(self.reasons)] = False
        return usable

    def column(self, name: str) -> np.ndarray:
        return self.values[name] if name in self.values else np.full(len(self), math.nan)

    def refuse(self, rows: np.ndarray, reason: str) -> None:
        """Mark rows, as a mask or as indices, unusable. A row keeps its first reason."""
        for row in (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist():
            self.reasons.setdefault(row, reason)

    def refuse_for(self, problems: Iterable[Problem], rows: np.ndarray) -> None:
        """Refuse those of `rows` that have a problem, each with the message of its first row."""
        for problem in problems:
            hit = np.flatnonzero(problem.mask & self.usable[rows])
            if len(hit):
                start = "as in the first of them, " if len(hit) > 1 else ""
                self.refuse(rows[hit], start + problem.message(int(hit[0])))

    def skipped(self) -> list[Skipped]:
        lines = self.matched.lines
        own = (Skipped(int(lines[row]), reason) for row, reason in self.reasons.items())
        return sorted([*self.matched.skipped, *own])

    def account(self) -> str:
        used = replace(self.matched, rows=self.matched.rows[self.usable], skipped=self.skipped())
        return used.account(self.notes)

    def check_any_left(self) -> None:
        if not self.usable.any():
            table = self.matched.table
            details = describe_skipped(self.skipped(), table.row_word)[1:6]
            raise InputError("\n".join([f"{table.source}: no row can be used.", *details]))
