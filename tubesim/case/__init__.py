"""The description of a run: its schema, its checks, its layout and its geometry."""

from tubesim.case.case import Case, CaseLike, load_case
from tubesim.case.checks.collect import problems
from tubesim.case.editing import describe_key, parse_setting, with_columns
from tubesim.case.hardware.layout import Section, layout_of, sections
from tubesim.case.problem import Problem

__all__ = [
    "Case",
    "CaseLike",
    "Problem",
    "Section",
    "describe_key",
    "layout_of",
    "load_case",
    "parse_setting",
    "problems",
    "sections",
    "with_columns",
]
