"""The choices of a run's preset, as rows of text."""

from tubesim.correlations.recommended import NO_BETTER
from tubesim.results import Profiled
from tubesim.views.network import parts_in


def preset_rows(result: Profiled) -> list[tuple[str, ...]]:
    """Each model that a rule of the preset chose and the run called on, with the reason."""
    rows: dict[tuple[str, ...], None] = {}
    sections: list[Profiled] = [part for part in parts_in(result) if part._is_section]
    for section in sections or [result]:
        for kind, reason in section.model_reasons.items():
            if kind in getattr(section, "called", (kind,)) and reason != NO_BETTER:
                rows[section.models[kind], reason] = None
    return list(rows)
