"""What must not change between the start of a sweep and its resumption."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.case.editing import updated
from tubesim.case.paths.leaves import leaves
from tubesim.case.ties.outline import ties_of
from tubesim.correlations.reach import fingerprint
from tubesim.numerics import cache
from tubesim.quantities.errors import InputError
from tubesim.studies.sweep.dependencies import code_digest, fluid_files, own_models
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.varied import Varied, label
from tubesim.version import __version__

# The subject of a sentence about each thing, and its value or a digest of it.
Identity = dict[str, str]

_LONGEST_SHOWN = 40
_DIGEST = "#"


def identity_of(plan: Plan) -> Identity:
    found = {"the version of tubesim": __version__}
    found["tubesim's code or a property library"] = _DIGEST + code_digest()
    found |= {f"the case's {key}": _short(value) for key, _, value in leaves(plan.case)}
    if outline := ties_of(plan.case).outline:
        found["what the case's parameters and likes tie"] = _DIGEST + cache.digest(repr(outline))
    found["the list of varied keys"] = _short(", ".join(varied.name for varied in plan.varied))
    found["the choice of profiles"] = "on" if plan.profiles else "off"
    found["the list of added fields"] = _short(", ".join(plan.of_parts) or "empty")
    cases = [plan.case]
    for number, varied in enumerate(plan.varied):
        variants = _each_option(plan.case, varied)
        in_table = plan.table is not None and number < len(plan.table.varied)
        subject = f"the {'table' if in_table else 'grid'}'s {varied.name}"
        found[subject] = _of_values(varied, variants)
        cases += variants
    for case in cases:
        for path in sorted(fluid_files(case)):
            found[f"the fluid file {path}"] = _of_file(path)
        for model in own_models(case):
            facts = fingerprint(model.function), model.valid, model.needs, model.microfin
            found[f'the {model.kind} model "{model.id}"'] = _DIGEST + cache.digest(facts)
    return found


def difference(before: Identity, now: Identity) -> str:
    """A clause on the first thing that differs; "" if nothing does."""
    for subject in {**before, **now}:
        old, new = before.get(subject, "not given"), now.get(subject, "not given")
        if old != new:
            hashed = old.startswith(_DIGEST) or new.startswith(_DIGEST)
            return f"{subject} has changed" if hashed else f"{subject} was {old} and is now {new}"
    return ""


def _short(value: Any) -> str:
    text = str(value)
    return text if len(text) <= _LONGEST_SHOWN else _DIGEST + cache.digest(text)


def _each_option(case: Case, varied: Varied) -> list[Case]:
    variants = []
    for option in varied.options or ():
        with suppress(InputError):  # its rows are invalid
            variants.append(updated(case, {varied.info.key: option}, checked=False))
    return variants


def _of_values(varied: Varied, variants: list[Case]) -> str:
    values: Any = varied.values
    if isinstance(values, np.ndarray):
        values = hashlib.sha256(values.tobytes()).hexdigest()
    # As read, since an option may name a file, such as a power map.
    read = [cache.digest([(key, value) for key, _, value in leaves(case)]) for case in variants]
    labels = list(map(label, varied.options or ()))
    return _DIGEST + cache.digest(values, labels, read, sorted(varied.refusals))


def _of_file(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            return _DIGEST + cache.digest(file.read(2**21))
    except OSError:
        return _DIGEST
