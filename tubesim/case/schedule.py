"""The keys of a case that change in time, each as straight lines between knots."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.editing import describe_key
from tubesim.case.files.reading import reading_for
from tubesim.case.keys.kinds import Number, as_typed, flattened, listed
from tubesim.case.keys.table import Table, keys_of
from tubesim.case.paths.key_paths import KeyPath, key_path, replaced_by
from tubesim.case.schema.circuit import Pump
from tubesim.case.schema.die import PoweredDie
from tubesim.case.schema.flow import Flow
from tubesim.case.schema.heating import Ambient, Heating
from tubesim.case.schema.network import Segment
from tubesim.case.schema.secondary import Secondary
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.outline import ties_of
from tubesim.quantities.errors import InputError

MOST_STEPS = 20_000  # of a run; its loads may have half as many knots


def _numbers_of(table: type[Table], *but: str) -> tuple[str, ...]:
    return tuple(n for n, key in keys_of(table).items() if isinstance(key, Number) and n not in but)


_STREAM = "mass_flow", "volume_flow", "face_velocity", "inlet_temperature", "pressure"
CHANGEABLE: dict[type[Table], tuple[str, ...]] = {
    Flow: _numbers_of(Flow, "charge"),
    Heating: _numbers_of(Heating),
    Ambient: _numbers_of(Ambient),
    PoweredDie: ("power",),
    Pump: _numbers_of(Pump),
    Segment: ("kv", "cv", "loss_coefficient", "orifice_diameter"),
    Secondary: (*_STREAM, "specific_heat", "htc", "conductance"),
}
_CAN_CHANGE = (
    "It cannot change in time. Those that can are the numbers of flow, heating and "
    "heating.ambient; a die's power; a pump's speed; a segment's kv, cv, loss_coefficient and "
    "orifice_diameter; a secondary stream's flow, inlet_temperature, htc and conductance; and the "
    "parameters that stand for them."
)
_MAY_STOP = ("mass_flux", "mass_flow", "volume_flow", "face_velocity", "speed")
STOPPED = 1e-7  # of its first value: a flow of zero, by which the models could not divide


class Track(NamedTuple):
    """A time that is given twice is a jump. The first and the last value hold beyond the knots."""

    times: np.ndarray
    values: np.ndarray  # in SI units

    def just_before(self, time: float) -> float:
        after = int(np.searchsorted(self.times, time))
        if not 0 < after < len(self.times):
            return float(self.values[min(after, len(self.times) - 1)])
        (start, end), (first, last) = (each[after - 1 : after + 1] for each in self)
        return float(last + (first - last) * (end - time) / (end - start))

    def with_ramps(self, least: float) -> "Track":
        """With each jump spread over this time in s, or half the way to the next knot."""
        times, gaps = self.times.copy(), np.diff(self.times, append=np.inf)
        jumps = np.flatnonzero(gaps == 0) + 1
        times[jumps] += np.minimum(least, gaps[jumps] / 2)
        return Track(times, self.values)


class Setting(NamedTuple):
    """A key that may change."""

    key: str  # dotted
    declared: Number
    first: float  # its value in the case
    may_stop: bool  # it may fall to zero
    has_inertia: bool  # it moves the fluid, which cannot follow a jump

    def checked(self, values: Any) -> Any:
        """These values in SI units, with a flow of zero made all but zero."""
        values = np.where(self.may_stop & (values == 0), STOPPED * self.first, values)
        for value in values[~self.declared.admits(values)][:1]:
            fault = "It must not be negative." if self.may_stop and value < 0 else ""
            raise InputError(f"{self.declared.show(value)}: {fault or self.declared.fault(value)}")
        return values


@dataclass
class Schedule:
    duration: float
    settings: dict[str, Setting] = field(default_factory=dict)
    tracks: dict[str, Track] = field(default_factory=dict)  # by the same keys
    traces: dict[str, Track] = field(default_factory=dict)  # the powers of dies, by their names

    def add(self, setting: Setting, times: Any, values: Any) -> None:
        self.settings[setting.key] = setting
        self.tracks[setting.key] = track_of(setting.first, times, values)

    def knots(self) -> dict[float, bool]:
        """Each time in the run at which a load jumps or changes its slope, and whether it jumps."""
        found = {self.duration: False}
        for times, values in (*self.tracks.values(), *self.traces.values()):
            changes = np.diff(values) != 0
            for time in times[np.r_[changes, False] | np.r_[False, changes]].tolist():
                found.setdefault(time, False)
            found |= dict.fromkeys(times[1:][changes & (np.diff(times) == 0)].tolist(), True)
        return {time: found[time] for time in sorted(found) if time <= self.duration}


def track_of(first: float, times: Any, values: Any) -> Track:
    """One that keeps its `first` value until the first of these times."""
    return Track(np.r_[times[0], times].astype(float), np.r_[first, values].astype(float))


def setting_of(case: TopLevel, key: str) -> Setting:
    """Raises `InputError`, without naming the key, if it cannot change."""
    info, path = describe_key(case, key), key_path(case, key, None)
    uses = [use for use in ties_of(case).uses if use.name == path.parameter]
    paths = [key_path(case, use.key, None) for use in uses] or [path]
    for each in paths:
        names = next((n for table, n in CHANGEABLE.items() if issubclass(each.table, table)), ())
        if each.steps[-1] not in names:
            raise InputError((f"It stands for {each.dotted}. " if uses else "") + _CAN_CHANGE)
    assert isinstance(info.declared, Number)
    names = tuple(str(each.steps[-1]) for each in paths)
    moves = any(
        each.table in (Flow, Pump) or issubclass(each.table, Segment)
        for each, name in zip(paths, names, strict=True)
        if name not in Flow.alternatives[2]
    )
    may_stop = all(name in _MAY_STOP for name in names)
    return Setting(info.key, info.declared, _value_in(case, paths[0]), may_stop, moves)


def _value_in(case: TopLevel, path: KeyPath) -> float:
    table: Any = case
    steps: Any = path.steps[:-1]
    for step in steps:
        table = table[step] if isinstance(table, tuple | dict) else getattr(table, str(step), None)
    name = str(path.steps[-1])
    value = getattr(table, name, None)
    value = path.declared.default if value is None and table is not None else value
    if value is not None:
        return float(value)
    prefix = path.dotted.removesuffix(name)
    given = [prefix + n for n in replaced_by(path.table, name, 1.0) if getattr(table, n, None)]
    instead = f"It gives {listed(given, 'and')}: change that." if given else "Give it there too."
    if given == [f"{prefix}dies"]:
        instead = f"Change each die's own, as {prefix}dies.{table.dies[0].name}.power."
    raise InputError(f"The case does not give it, so it has no value to start from. {instead}")


def schedule_of(case: TopLevel) -> Schedule:
    """From the case's `[[transient.change]]`. Its table is added by the study that reads it."""
    if case.transient is None:
        reason = 'The case has none. Add one, with duration = "20 s" and a [[transient.change]].'
        raise InputError(f"transient: {reason}", key="transient", reason=reason)
    schedule, reading, latest = Schedule(case.transient.duration), reading_for(case), 0.0
    knots: dict[Setting, list[tuple[float, float]]] = {}
    for number, change in enumerate(case.transient.change, 1):
        place = f"transient.change.{number}"
        if not latest <= change.at < schedule.duration:
            reason = (
                f"It comes before the change above it, at {latest:g} s. Put them in order of time."
                if change.at < latest
                else f"The run ends at {schedule.duration:g} s. Raise transient.duration."
            )
            raise InputError(reason).within(f"{place}.at = {change.at:g} s", f"{place}.at")
        latest = change.at
        for key, typed in flattened(change.set):
            try:
                setting = setting_of(case, key)
                (value,) = setting.checked(np.array([setting.declared.read(typed, reading)]))
                own = knots.setdefault(setting, [(0.0, setting.first)])
                if change.at < own[-1][0] * (1 - 1e-12):
                    raise InputError(f"Its last ramp goes on until {own[-1][0]:g} s. Start later.")
            except InputError as error:
                label = f"{place}.set: {key} = {as_typed(typed)}"
                raise error.within(label, f"{place}.set.{key}") from None
            start = max(change.at, own[-1][0])
            own += [(start, own[-1][1]), (start + (change.ramp or 0.0), value)]
    for setting, own in knots.items():
        schedule.add(setting, *np.transpose(list(dict.fromkeys(own[1:]))))
    return schedule
