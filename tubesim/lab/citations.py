"""BibTeX for the models and the fluid properties that a run used."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from tubesim.case import CaseLike, load_case
from tubesim.correlations.catalogue import Model, find_model, kinds
from tubesim.fluids.fluid import Fluid
from tubesim.lab.logs.log_settings import has_branches
from tubesim.quantities.errors import InputError, quoted
from tubesim.results.result import Result
from tubesim.run.simulate import simulate
from tubesim.run.solution import fluid_of

_BOILING = {"subcooled_boiling", "saturated_boiling", "post_dryout"}
_TWO_PHASE = {"saturated_boiling", "post_dryout", "condensing"}
# A kind of model counts as used if the run has one of these zones. Any other kind always does.
_USED_IN = {
    "single_phase": {"liquid", "subcooled_boiling", "vapour", "supercritical"},
    "boiling_onset": {"subcooled_boiling"},
    "subcooled_boiling": {"subcooled_boiling"},
    "boiling": _BOILING,
    "dryout": _BOILING,
    "chf": _BOILING,
    "post_dryout": {"post_dryout"},
    "condensation": {"condensing"},
    "supercritical": {"supercritical"},
}
_NEED_TWO_PHASES = ("friction", "void_fraction", "regime_map", "mixture")
# A property of the tables, and CoolProp's name for the paper behind it.
_COOLPROP_PAPERS = {
    "h_lv": ("EOS", "equation of state"),
    "mu_l": ("VISCOSITY", "viscosity"),
    "k_l": ("CONDUCTIVITY", "conductivity"),
    "sigma": ("SURFACE_TENSION", "surface tension"),
}
_COOLPROP_ITSELF = "Bell-IECR-2014"

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "@": "{@}"}
_LATEX |= {mark: f"\\{mark}" for mark in "&%$#_"}

Entry = tuple[str, str]  # its citation key, and its text


def cite(case: CaseLike | None = None, models: Iterable[str] = ()) -> str:
    """BibTeX for the correlations and the fluid properties that a run of this case uses.

    Parameters
    ----------
    case : Case, path or mapping, optional
        It is simulated, and a model is cited if the run has a zone that needs it.
    models : iterable of str
        More models to cite, each as "kind=id", such as those drawn in a figure.

    Returns
    -------
    str
        The text of a .bib file. A comment above each entry says what it is cited for. An entry
        without a title is known only in short, and should be completed.

    Examples
    --------
    >>> import tubesim
    >>> "10.1115/1.3687113" in tubesim.cite(models=["void_fraction=zivi_1964"])
    True
    """
    named = map(_named_model, [models] if isinstance(models, str) else models)
    chosen = [each for model in named for each in _published(model)]
    cited: list[tuple[str, Entry]] = []
    if case is not None:
        loaded = load_case(case)
        chosen = [*_models_used(simulate(loaded), has_branches(loaded)), *chosen]
        cited = list(_property_entries(fluid_of(loaded)))
    elif not chosen:
        raise InputError("There is nothing to cite. Give a case, or a model.")
    for_models = [(f"{m.kind} {m.id}", entry) for m in chosen for entry in entries_of(m)]
    uses: dict[str, tuple[str, dict[str, None]]] = {}
    for use, (key, text) in [*for_models, *cited]:
        uses.setdefault(key, (text, {}))[1][" ".join(use.replace("@", " ").split())] = None
    return "\n".join(f"% {'; '.join(purposes)}\n{text}\n" for text, purposes in uses.values())


def _named_model(typed: str) -> Model:
    kind, equals, name = (part.strip() for part in str(typed).partition("="))
    if not equals:
        reason = "must name its kind too, as in boiling=cooper_1984."
        raise InputError(f"The model {quoted(typed)} {reason}", key="models", reason=reason)
    return find_model(kind, name)


def _models_used(result: Result, branched: bool) -> Iterator[Model]:
    zones, quality = set(result.profile["zone"].tolist()), result.profile["quality"]
    two_phase = bool(((quality > 0) & (quality < 1)).any() or zones & _TWO_PHASE)
    is_divided = branched or bool(result.groups)
    for table in (result.models, *_tables_of_models(result._flat_case)):
        for kind, name in table.items():
            if kind not in kinds() or not isinstance(name, str) or name == "none":
                continue
            used = bool(zones & _USED_IN[kind]) if kind in _USED_IN else True
            used &= two_phase or kind not in _NEED_TWO_PHASES
            if is_divided and kind != "condensation":  # the profile is that of one way through
                used = True
            if used:
                yield from _published(find_model(kind, name), result)


def _published(model: Model, result: Result | None = None) -> list[Model]:
    """A model itself; for a joined one, those within it, or those that carry weight in a run."""
    if not model.ingredients:
        return [model]
    every = [ingredient.id for ingredient in model.ingredients]
    ids = result.published_models.get(model.kind, ()) if result else every
    return [find_model(model.kind, id) for id in ids]


def _tables_of_models(owner: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """Those of the segments and branches, at any depth."""
    for part in (*owner.get("segment", ()), *owner.get("branch", ())):
        yield part.get("models", {})
        yield from _tables_of_models(part)


@cache
def _references() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files(__package__).joinpath("references.toml").read_text("utf-8"))


def _works_of(model: Model) -> dict[str, dict[str, Any]]:
    name = f"{model.kind}.{model.id}"
    works = _references().items() if model.built_in else ()
    return {key: fields for key, fields in works if name in fields["models"]}


def entries_of(model: Model) -> list[Entry]:
    """The stored references of a model; for one that has none, a note with its `source`."""
    found = []
    for key, work in _works_of(model).items():
        fields = {name: value for name, value in work.items() if name not in ("models", "type")}
        found.append((key, _entry(work.get("type", "article"), key, fields)))
    key = f"{model.kind}_{_letters(model.id)}"
    note = {"key": key, "note": _escaped(model.source or model.id)}
    return found or [(key, _entry("misc", key, note))]


def legend_names(models: list[Model]) -> dict[str, str]:
    """By id, "Liu and Winterton (1991)"; or the id itself, if that would not tell them apart."""
    names = list(map(_authors_and_year, models))
    return {m.id: n if names.count(n) == 1 else m.id for m, n in zip(models, names, strict=True)}


def _authors_and_year(model: Model) -> str:
    """Those of the work whose year is in the model's id. A model of many works keeps its id."""
    works = [work for work in _works_of(model).values() if str(work["year"]) in model.id]
    if not works:
        return model.id
    work = min(works, key=lambda work: _letters(_surnames(work)[0]) not in _letters(model.id))
    names = _surnames(work)
    is_many = len(names) > 2 or "others" in names
    authors = f"{names[0]} et al." if is_many else " and ".join(names)
    return f"{authors} ({work['year']})"


def _surnames(work: Mapping[str, Any]) -> list[str]:
    return [name.partition(",")[0].strip("{}") for name in work["author"].split(" and ")]


def _property_entries(fluid: Fluid) -> Iterator[tuple[str, Entry]]:
    others: dict[str, None] = {}
    for source in fluid.sources.values():
        if "CoolProp" in source:
            yield f"properties of {fluid.label}", _coolprop_entry(_COOLPROP_ITSELF)
        if not re.fullmatch(r"CoolProp \S+", source):
            others[source] = None
    for name, (paper, words) in () if fluid.is_blend else _COOLPROP_PAPERS.items():
        if fluid.sources.get(name, "").startswith("CoolProp"):
            for key in _coolprop_keys(fluid.name, paper):
                yield f"{words} of {fluid.label}", _coolprop_entry(key)
    for number, source in enumerate(others, 1):
        key = f"properties_{_letters(fluid.name)}_{number}"
        entry = _entry("misc", key, {"key": key, "note": _escaped(source)})
        yield f"properties of {fluid.label}", (key, entry)


def _coolprop_keys(fluid: str, paper: str) -> list[str]:
    from CoolProp.CoolProp import get_BibTeXKey

    try:
        keys = get_BibTeXKey(fluid, paper).split(",")
    except ValueError:
        return []
    return [key.strip() for key in keys if key.strip() in _coolprop_library()]


@cache
def _coolprop_library() -> dict[str, str]:
    """The bibliography that CoolProp is installed with, by citation key."""
    text = files("CoolProp").joinpath("CoolPropBibTeXLibrary.bib").read_text("utf-8")
    text = re.sub(r"(?im)^\s*(owner|timestamp|file|abstract|__markedentry)\s*=.*\n", "", text)
    entries = re.finditer(r"(?ms)^@\w+\{([^,\s]+),.*?^\}", text)
    return {entry[1]: re.sub(r"\n\s*\n", "\n", entry[0]) for entry in entries}


def _coolprop_entry(key: str) -> Entry:
    return key, _coolprop_library()[key]


def _entry(kind: str, key: str, fields: Mapping[str, Any]) -> str:
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@{kind}{{{key},\n{lines}}}"


def _escaped(text: str) -> str:
    """Text that stays text in LaTeX."""
    return "".join(_LATEX.get(letter, letter) for letter in " ".join(text.split()))


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())
