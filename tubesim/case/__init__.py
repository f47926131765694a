"""The description of a run: its schema, its checks and its geometry."""

from tubesim.case.case import Case
from tubesim.case.chain import Fitting, Section, branch_parts, parts
from tubesim.case.checks import problems
from tubesim.case.editing import describe_key, parse_setting, with_columns
from tubesim.case.problem import Problem
from tubesim.case.reading import CaseLike, load_case

__all__ = [
    "Case",
    "CaseLike",
    "Fitting",
    "Problem",
    "Section",
    "branch_parts",
    "describe_key",
    "load_case",
    "parse_setting",
    "parts",
    "problems",
    "with_columns",
]
