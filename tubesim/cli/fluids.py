"""`tubesim fluids`: the fluids, their properties and where each comes from."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tubesim.cli.options import Json
from tubesim.cli.output import note, print_json
from tubesim.quantities.errors import InputError

if TYPE_CHECKING:
    from tubesim.fluids.fluid import Fluid
    from tubesim.fluids.saturated import SaturatedState

_HEADINGS = {"pure": "Pure fluids", "coolant": "Dielectric coolants", "blend": "Blends"}
_LIQUID_HEADINGS = {
    "mass": "Solutions that never boil, with the fraction by mass: MEG-30%, MPG-40%",
    "volume": "Solutions that never boil, by volume: PG25 is APG-25%, and EG30 is AEG-30%",
    "": "Other liquids that never boil: INCOMP::T66",
}
_CONSTANTS = ("critical_pressure", "critical_temperature", "molar_mass")
_PROPERTIES = ("h_lv", "rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v", "sigma")
_AGREEMENT = 0.02
_ROOM, _ATMOSPHERE = 298.15, 101325.0


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME",
            help="A name, a fluid file, or a blend by mass: R32=0.689,R1234yf=0.311.",
        ),
    ] = None,
    pressure: Annotated[
        str | None, typer.Option(metavar="VALUE", help='The saturation pressure, as in "8 bar".')
    ] = None,
    temperature: Annotated[
        str | None,
        typer.Option(
            "--temperature",
            "--saturation-temperature",
            metavar="VALUE",
            help="The saturation temperature, or a glycol's own. By default, 25 C.",
        ),
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the fluid as a fluid file (.csv, .tsv, .xlsx)."),
    ] = None,
    json: Json = False,
) -> None:
    """List the fluids, or show one's properties and sources."""
    if name is None:
        if pressure or temperature or template:
            raise InputError('Name the fluid, as in "tubesim fluids R134a".')
        _list(json)
        return

    from tubesim.fluids.load import load_fluid
    from tubesim.fluids.saturated import saturation

    fluid = load_fluid(name)
    if fluid.never_boils:
        from tubesim.cli.liquid import describe_liquid

        if template is not None:
            fluid.require_saturation()
        describe_liquid(fluid, temperature, pressure, json)
        return
    where = {"pressure": pressure, "temperature": temperature}
    state = saturation(name, **(where if pressure or temperature else _usual_state(fluid)))
    if template is not None:
        from tubesim.fluids.template import write_template

        write_template(fluid, template)
        note(f'Wrote {template}. A case uses it with fluid = "{template.as_posix()}".')
    if json:
        print_json(_as_json(fluid, state))
    elif template is None:
        _print(fluid, state)
    for _, sentence in state.warnings:
        note(f"Warning: {sentence}")


def _list(json: bool) -> None:
    from tubesim.fluids.liquid_names import usable_liquids
    from tubesim.fluids.names import known_fluids

    fluids = known_fluids()
    if json:
        print_json([{"name": one.label, "kind": one.kind} for one in fluids])
        return
    lists = {
        heading: [one.label for one in fluids if one.kind == kind]
        for kind, heading in _HEADINGS.items()
    }
    lists |= {heading: usable_liquids(basis) for basis, heading in _LIQUID_HEADINGS.items()}
    for heading, names in lists.items():
        labels = ", ".join(name.replace(" ", "\0") for name in names)
        lines = textwrap.fill(
            labels, 78, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
        )
        print(heading, lines.replace("\0", " "), sep="\n", end="\n\n")
    print("Some lack a property or a mixture model. To see one: tubesim fluids NAME")


def _usual_state(fluid: "Fluid") -> dict[str, Any]:
    from tubesim.fluids.saturated import temperatures

    low, high = temperatures(fluid)[[0, -1]]
    if low <= _ROOM <= high:
        return {"temperature": _ROOM}
    if fluid.p_min <= _ATMOSPHERE <= fluid.p_max:
        return {"pressure": _ATMOSPHERE}
    return {"temperature": (low + high) / 2}


def _as_json(fluid: "Fluid", state: "SaturatedState") -> dict[str, Any]:
    from tubesim.quantities.glossary import quantity

    values = asdict(state)
    values["warnings"] = [{"code": code, "message": text} for code, text in state.warnings]
    units = {name: quantity(name).unit for name in values if isinstance(values[name], float)}
    bridged = [{"property": name, "pressure_range": ends} for name, *ends in fluid.bridged]
    return values | {
        "pressure_range": [fluid.p_min, fluid.p_max],
        "range_end": fluid.range_end,
        "bridged": bridged,
        "comparisons": [
            {
                "property": one.name,
                "second_source": one.second_source,
                "excess": one.excess_at(state.saturation_temperature),
            }
            for one in fluid.comparisons
        ],
        "units": units,
    }


def _print(fluid: "Fluid", state: "SaturatedState") -> None:
    from tubesim.fluids.fluid import listed
    from tubesim.fluids.saturated import temperatures
    from tubesim.quantities.glossary import quantity
    from tubesim.quantities.units import show

    def span(name: str, low: float, high: float) -> str:
        return f"{show(low, name)} to {show(high, name)}"

    glide = ("bubble_temperature", "dew_temperature", "glide") if fluid.is_blend else ()
    print(f"{fluid.label}, saturated at {show(state.pressure, 'pressure')}\n")
    for name in ("saturation_temperature", *glide, *_PROPERTIES, *_CONSTANTS):
        value, source = show(getattr(state, name), name), fluid.sources.get(name, "")
        print(f"  {quantity(name).label:<24}{value:<19}{source}".rstrip())
    pressures = span("pressure", fluid.p_min, fluid.p_max)
    print(f"\nRange: {pressures} ({span('temperature', *temperatures(fluid)[[0, -1]])})")
    for name, low, high in fluid.bridged:
        print(f"Bridged: {listed([name])}, {span('pressure', low, high)}")
    for line in _second_sources(fluid, state.saturation_temperature):
        print(line)
    if fluid.account:
        print(f"\n{fluid.account}")


def _second_sources(fluid: "Fluid", temperature: float) -> Iterator[str]:
    """A line for each transport property: how far it is from its second source."""
    from tubesim.quantities.glossary import quantity

    if fluid.comparisons:
        yield "\nAgainst a second source"
    for one in fluid.comparisons:
        excess, where = one.excess_at(temperature), ""
        if excess is None:  # so give the nearest temperature that was compared
            end = 0 if temperature < one.temperatures[0] else -1
            excess, where = one.excess[end], f", at {one.temperatures[end] - 273.15:.0f} °C"
        verdict = f"{100 * abs(excess):.0f} % {'above' if excess > 0 else 'below'}"
        if abs(excess) < _AGREEMENT:
            verdict = f"within {100 * _AGREEMENT:.0f} % of"
        yield f"  {quantity(one.name).label:<24}{verdict} {one.second_source}{where}"
