"""`tubesim point`: correlations at one state."""

from typing import Annotated, Any

import typer

from tubesim.cli.models import Plugins
from tubesim.cli.options import Json, Settings, pairs
from tubesim.cli.output import note, print_json
from tubesim.quantities.errors import InputError

PARSING = {"ignore_unknown_options": True}  # they arrive among the words


def _option(example: str) -> Any:
    return typer.Option(metavar="VALUE", help=f"Such as {example}.")


def command(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KIND [MODEL]... [KEY=VALUE]...",
            help="A kind, such as boiling or chf, and its models or recommended; by default all.",
            show_default=False,
        ),
    ] = None,
    fluid: Annotated[str | None, _option("R134a")] = None,
    saturation_temperature: Annotated[str | None, _option("30C")] = None,
    pressure: Annotated[str | None, _option("8bar")] = None,
    diameter: Annotated[str | None, _option("1mm")] = None,
    length: Annotated[str | None, _option("300mm, heated")] = None,
    inclination: Annotated[str | None, _option("90 for upflow")] = None,
    mass_flux: Annotated[str | None, _option("500kg/m2s")] = None,
    heat_flux: Annotated[str | None, _option("50kW/m2")] = None,
    wall_superheat: Annotated[str | None, _option("5K, in place of the heat flux")] = None,
    quality: Annotated[str | None, _option("0.3")] = None,
    inlet_subcooling: Annotated[str | None, _option("5K, for chf")] = None,
    settings: Settings = None,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """Evaluate correlations at one state, and say which are within their range.

    \b
      tubesim point boiling --fluid R134a --saturation-temperature 30C \\
          --diameter 1mm --mass-flux 500 --heat-flux 50kW/m2 --quality 0.3

    Other conditions go as KEY=VALUE or --KEY VALUE: a case's channel keys (width=2mm height=1mm),
    its inlet keys (inlet_temperature=20C), and properties that replace the fluid's (rho_v=1.2).
    A supercritical model takes --pressure, temperature=, and --heat-flux or wall_temperature=.
    The outside of a tube takes temperature= and the keys of a secondary stream or of its fins.
    """
    from tubesim.correlations.plugins import load_plugins

    options = {
        "fluid": fluid,
        "saturation_temperature": saturation_temperature,
        "pressure": pressure,
        "diameter": diameter,
        "length": length,
        "inclination": inclination,
        "mass_flux": mass_flux,
        "heat_flux": heat_flux,
        "wall_superheat": wall_superheat,
        "quality": quality,
        "inlet_subcooling": inlet_subcooling,
    }
    typed = [f"{name}={value}" for name, value in options.items() if value is not None]
    names, others = _sorted_out(words or [])
    if not names:
        raise InputError("Name the kind of model, as in: tubesim point boiling --fluid R134a ...")
    load_plugins(plugin or [])
    answer = _answer(names[0], names[1:], pairs(typed + others + (settings or []), "The command"))
    if json:
        print_json(answer)
    else:
        _print_table(answer)
    for sentence in answer["warnings"]:
        note(f"Warning: {sentence}")


def _sorted_out(words: list[str]) -> tuple[list[str], list[str]]:
    """The kind and the models, and as KEY=VALUE each condition without an option of its own."""
    names, kinds, models, conditions = [], [], [], []
    rest = iter(words)
    for word in rest:
        key, equals, value = word.partition("=")
        if not equals and not key.startswith("--"):
            names.append(word)
            continue
        key, value = key.removeprefix("--").replace("-", "_"), value if equals else next(rest, "")
        if key == "kind":
            kinds.append(value)
        elif key == "model":
            models.append(value)
        else:
            conditions.append(f"{key}={value}")
    return kinds + names + models, conditions


def _answer(kind: str, ids: list[str], conditions: dict[str, str]) -> dict[str, Any]:
    from tubesim.correlations.catalogue import RECOMMENDED, find_kind, find_model
    from tubesim.correlations.listing import models
    from tubesim.evaluation.evaluate import fluid_cautions, model_at, read_states
    from tubesim.quantities.glossary import quantity

    returns = find_kind(kind).returns
    chosen = list(dict.fromkeys(find_model(kind, id) for id in ids))
    if find_kind(kind).surface:
        every = [find_model(kind, info.id) for info in models(kind)]
        return _outside_answer(kind, chosen or every, conditions, with_warnings=bool(ids))
    states, _ = read_states(conditions.pop("fluid", None), conditions, find_kind(kind).name)
    default = model_at(find_model(kind, RECOMMENDED), states)
    if not ids:
        suited = (info for info in models(kind) if states.is_finned or not info.microfin)
        chosen = [find_model(kind, info.id) for info in suited]
    chosen = list(dict.fromkeys(model_at(model, states) for model in chosen))
    rows = [_row(model, states) for model in chosen]
    failed = [row for row in rows if row["value"] is None]
    if failed and (ids or len(failed) == len(rows)):
        raise InputError(min(failed, key=lambda row: row["model"] != default.id)["message"])
    return {
        "kind": kind,
        "fluid": states.fluid.label,
        "quantity": returns,
        "unit": quantity(returns).unit,
        "results": sorted(rows, key=lambda row: (row["value"] is None, not row["in_range"])),
        "warnings": fluid_cautions(states)
        + [text for row in rows for text in row["warnings"] if ids],
        **(_recommendation(default, states) if RECOMMENDED in map(str.lower, ids) else {}),
    }


def _recommendation(model: Any, states: Any) -> dict[str, Any]:
    """What "recommended" is at one state: the published models that carry weight there."""
    from tubesim.correlations.microfin import MICROFIN_REASON
    from tubesim.correlations.model import reason_for
    from tubesim.correlations.ranges import ingredients_in
    from tubesim.evaluation.rows import evaluate_rows

    weighted = ingredients_in(int(evaluate_rows(model, states).flags[0]), model.ingredients)
    reason = reason_for(weighted) or (MICROFIN_REASON if model.microfin else "the default")
    return {"recommended": {"model": model.id, "reason": reason}}


def _outside_answer(
    kind: str, chosen: list[Any], conditions: dict[str, str], with_warnings: bool
) -> dict[str, Any]:
    from tubesim.correlations.catalogue import find_kind
    from tubesim.evaluation import outside
    from tubesim.quantities.glossary import quantity

    fluid, returns, rows = conditions.pop("fluid", None), find_kind(kind).returns, []
    state = outside.read_outside(kind, fluid, conditions)
    also = ["fin_efficiency", "surface_efficiency"] * bool(state.stream.fins) + ["conductance"]
    for model in chosen:
        value, rating, doubts = outside.evaluate_outside(model, state)
        beyond = outside.quantities_beyond(model, state.flow, 0)
        beyond += ["fluid"] * bool(outside.doubt_about_fluid(model, fluid))
        names = ["pressure_drop"] if returns == "fanning" else also
        rows.append(
            {
                "model": model.id,
                "value": value.item(),
                "in_range": not beyond,
                "outside": beyond,
                "range_stated": bool(model.outside_valid),
                "unverified": model.grade == "C",
                "surface": {"reynolds": float(state.flow.reynolds)}
                | {name: float(getattr(rating, name)) for name in names},
                "warnings": doubts,
                "message": "",
            }
        )
    return {
        "kind": kind,
        "fluid": fluid or "the given fluid",
        "quantity": returns,
        "unit": quantity(returns).unit,
        "results": rows,
        "warnings": [text for row in rows for text in row["warnings"] if with_warnings],
    }


def _row(model: Any, states: Any) -> dict[str, Any]:
    from tubesim.evaluation.evaluate import beyond, cautions, first_message, named
    from tubesim.evaluation.rows import evaluate_rows

    found = evaluate_rows(model, states)
    usable = bool(found.usable[0])
    outside = beyond(model, states, found) if usable else []
    return {
        "model": model.id,
        "value": named(model, found).item() if usable else None,
        "in_range": not outside if usable else None,
        "outside": outside,
        "range_stated": bool(model.valid.stated() or model.ingredients),
        "unverified": model.grade == "C",
        "heat_flux": found.heat_flux.item(),
        "wall_superheat": found.wall_superheat.item(),
        "warnings": list(cautions(model, states, found)) if usable else [],
        "message": "" if usable else first_message(found.problems[0]),
    }


def _print_table(answer: dict[str, Any]) -> None:
    from tubesim.quantities.glossary import quantity
    from tubesim.quantities.units import show

    rows, name = answer["results"], answer["quantity"]
    values = ["-" if row["value"] is None else show(row["value"], name) for row in rows]
    left, right = max(len(row["model"]) for row in rows), max(map(len, values))
    print(f"{quantity(name).label} of {answer['fluid']}")
    for row, value in zip(rows, values, strict=True):
        print(f"  {row['model']:<{left}}  {value:>{right}}  {_remark(row)}")
        for key, number in row.get("surface", {}).items():
            print(f"      {quantity(key).label}: {show(number, key)}")
    if choice := answer.get("recommended"):
        print(f"Recommended: {choice['reason']}")


def _remark(row: dict[str, Any]) -> str:
    if row["value"] is None:
        return str(row["message"])
    within = "in range" if row["range_stated"] else "no range stated"
    place = f"outside: {', '.join(row['outside'])}" if row["outside"] else within
    return place + ("; unverified" if row["unverified"] else "")
