"""What figures and tables call a field or a case key, in words for people."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from tubesim.quantities.glossary import Quantity, known, quantity, sized
from tubesim.results import Profiled
from tubesim.run.sensors import sensor_in

# What the keys of a table are about, where a name such as "width" does not say.
_SUBJECTS = {
    "channel": "Channel",
    "wall": "Wall",
    "heat_sink": "Heat sink",
    "die": "Die",
    "dies": "Die",
    "secondary": "Secondary",
    "fins": "Fin",
}


def field_label(field: str, among: Iterable[str] = ()) -> str:
    """Such as "Highest junction temperature, gpu" for "die.gpu.max_junction_temperature"."""
    if sensor := sensor_in(field):
        return f"Sensor {sensor}"
    path, label = field.rpartition(".")[0], quantity(field).label
    return f"{label}, {part_label(path, among)}" if path else label


def part_label(path: str, among: Iterable[str] = ()) -> str:
    """A part's own name, after that of its branch: "busy/gpu".

    It has as many more of the names above it as tell it from the parts with the paths `among`.
    """
    if len(steps := path.split(".")) % 2:  # a name alone
        return path
    names, others = _names_along(path), [_names_along(each) for each in among if each != path]
    count = 1 if steps[-2] == "branch" else 2
    while count < len(names) and any(other[-count:] == names[-count:] for other in others):
        count += 1
    return "/".join(names[-count:])


def _names_along(path: str) -> list[str]:
    steps = path.split(".")
    pairs = zip(steps[::2], steps[1::2], strict=False)
    return [f"{kind} {name}" if name.isdecimal() else name for kind, name in pairs]


def key_label(key: str) -> str:
    """Such as "Channel diameter, stave" for the case key "segment.stave.channel.diameter"."""
    steps, depth = key.split("."), 0
    while depth + 2 < len(steps) and steps[depth] in ("segment", "branch"):
        depth += 2
    path, tables, name = ".".join(steps[:depth]), steps[depth:-1], steps[-1]
    if tables[:1] == ["limits"]:
        return f"Limit: {field_label(key.removeprefix('limits.'))}"
    entry = known(name)
    label = entry.label if entry else name.replace("_", " ").capitalize()
    owners = [part_label(path)] if path else []
    for table, inner in pairwise(tables):  # a stream or a die that has a name
        owners += [inner] * (table in ("secondary", "dies", "sensors") and inner != "fins")
    subject = next((_SUBJECTS[table] for table in reversed(tables) if table in _SUBJECTS), "")
    if subject and (subject == "Secondary" or " " not in label):
        label = f"{subject} {label[0].lower()}{label[1:]}"
    return ", ".join([label, *owners])


def distance_of(result: Profiled) -> Quantity:
    """z in the unit that suits this profile: metres along a long line, and otherwise mm."""
    z = np.asarray(result.profile.get("z", ()), float)
    return sized("z", float(np.ptp(z)) if len(z) else 0.0)
