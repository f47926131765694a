"""The answer of one run, and its files."""

from tubesim.results.lazy import LazyMapping
from tubesim.results.limits import LimitCheck
from tubesim.results.loading import load_result
from tubesim.results.part import Part
from tubesim.results.profiled import Profiled
from tubesim.results.result import Result
from tubesim.results.warning import RunWarning

__all__ = ["LazyMapping", "LimitCheck", "Part", "Profiled", "Result", "RunWarning", "load_result"]
