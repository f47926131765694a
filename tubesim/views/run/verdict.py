"""A run in a few words: its title, and what became of the fluid."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from tubesim.quantities.units import show
from tubesim.results import Part, Profiled
from tubesim.views.run.network import main_part, name_of, parts_in, section_with
from tubesim.views.text import position

_ENDINGS = {
    "choked": "the flow chokes",
    "out_of_range": "the state leaves the fluid's range",
    "not_converged": "the solver did not converge",
}


def fluid_name(case: Mapping[str, Any]) -> str:
    fluid = case.get("fluid", "The fluid")
    return "/".join(fluid) if isinstance(fluid, Mapping) else PurePath(str(fluid)).name


def _opening_fluid(case: Mapping[str, Any]) -> str:
    """Its name as the first word of a sentence. A formula or a code stays as it was written."""
    name = fluid_name(case)
    return name.capitalize() if name.isalpha() and name.islower() else name


def title(result: Profiled) -> str:
    whole = result.case.get("name") or _whole_setting(result)
    return f"{whole}: {result.name}" if isinstance(result, Part) and result.numbers else whole


def setting(result: Profiled) -> str:
    """The fluid and what it flows in: "R134a in a 1.1 mm tube, 300 mm long"."""
    if isinstance(result, Part) and result.numbers:
        return result.path + (f", one of {result.copies} copies" if result.copies > 1 else "")
    return _whole_setting(result)


def _whole_setting(result: Profiled) -> str:
    case, channel = result._flat_case, result._flat_case.get("channel", {})
    fluid = _opening_fluid(case)
    for key, plural in (("branch", "parallel branches"), ("segment", "segments")):
        entries = case.get(key, ())
        if (count := sum(entry.get("copies", 1) for entry in entries)) > 1:
            return f"{fluid} through {count} {plural}"
    sides = [channel[key] for key in ("width", "height", "gap") if key in channel]
    if "length" not in channel or not (sides or "diameter" in channel):
        return fluid
    size = " × ".join(show(side, "width") for side in sides or [channel["diameter"]])
    if any(key.startswith("outlet_") for key in channel):
        names = [key for key in ("width", "height", "gap") if key in channel] or ["diameter"]
        ends = (channel.get(f"outlet_{key}", channel[key]) for key in names)
        size += " tapering to " + " × ".join(show(end, "width") for end in ends)
    if "inner_diameter" in channel:
        size += f" around {show(channel['inner_diameter'], 'width')}"
    kind = "channel" if sides else "micro-fin tube" if "fins" in channel else "tube"
    count = channel.get("count", channel.get("tubes", 1) * channel.get("ports", 1))
    what = f"{count} {kind}s" if count > 1 else f"a {kind}"
    if "inner_diameter" in channel:
        what = f"{count} annuli" if count > 1 else "an annulus"
    what = "a heat sink with channels" if "heat_sink" in case else what
    return f"{fluid} in {what} of {size}, {show(channel['length'], 'length')} long"


def verdict(result: Profiled) -> str:
    if result.status != "ok":
        ending = _ENDINGS.get(result.status, result.status.replace("_", " "))
        return f"No solution. {result.message}" if result.message else f"No solution: {ending}."
    summary = result.summary
    flow = [_loop(result)] if is_loop(result) else [_passage(result), _pressure(summary)]
    sentences = [*flow, _critical_flow(result), _stream(summary)]
    main = leading_part(result)
    sentences += [_dryout(result, main), _chf(result, main)]
    if main:
        sentences.insert(0, _of_main_part(main, name_of(main, result)))
    elif (junction := summary.get("max_junction_temperature")) is not None:
        sentences.insert(0, f"The junction reaches {show(junction, 'temperature', 3)}.")
    return " ".join(filter(None, sentences))


def leading_part(result: Profiled) -> Part | None:
    """The part that takes the heat, unless it is one of several that make up an exchanger."""
    main = main_part(result)
    return (
        None
        if main and _has_a_stream(main) and sum(map(_has_a_stream, parts_in(result))) > 1
        else main
    )


def _has_a_stream(part: Part) -> bool:
    return part._is_section and part.summary.get("ua") is not None


def _of_main_part(part: Part, name: str) -> str:
    summary, heat = part.summary, part.summary["heat_rate"]
    subject = f'Each "{name}"' if part.copies > 1 else f'"{name}"'
    start = f"{subject} {'takes up' if heat > 0 else 'gives off'} {show(abs(heat), 'heat_rate', 3)}"
    if heat > 0:
        for surface in ("junction", "wall"):
            if (hottest := summary[f"max_{surface}_temperature"]) is not None:
                return f"{start}, and its {surface} reaches {show(hottest, 'temperature', 3)}."
    return f"{start}."


def outlet_quality(summary: Mapping[str, Any]) -> float | None:
    """That of the mixed stream: with unlike channels, the field of this name is the highest."""
    return summary.get("mixed_outlet_quality", summary.get("outlet_quality"))


def _passage(result: Profiled) -> str:
    summary = result.summary
    inlet, outlet = summary.get("inlet_quality"), outlet_quality(summary)
    if (inlet is None or outlet is None) and summary.get("outlet_temperature") is None:
        return ""
    heat = summary.get("heat_rate") or 0.0
    exchange = f", {'takes up' if heat > 0 else 'gives off'} {show(abs(heat), 'heat_rate', 3)}"
    if inlet is None or outlet is None:  # a liquid that never boils
        enters, leaves = (
            f"at {show(summary[f'{end}_temperature'], 'temperature', 3)}"
            for end in ("inlet", "outlet")
        )
    else:
        enters = _state(inlet)
        leaves = _state(outlet, summary.get("outlet_subcooling"), summary.get("outlet_superheat"))
    return (
        f"{_opening_fluid(result._flat_case)} enters {enters}{exchange if heat else ''} "
        f"and leaves {leaves}."
    )


def is_loop(result: Profiled) -> bool:
    """Whether it is the whole of a closed loop."""
    return not isinstance(result, Part) and bool(result._flat_case.get("flow", {}).get("loop"))


def is_pumped(result: Profiled) -> bool:
    """Whether it is a loop whose pump lies between its last segment and its first."""
    has_own_pump = result.summary.get("pump_pressure_rise") is not None
    return (
        is_loop(result) and result._flat_case["flow"].get("pressure_drop") != 0 and not has_own_pump
    )


def _loop(result: Profiled) -> str:
    summary, fluid = result.summary, fluid_name(result._flat_case)
    flow, heat = (show(summary[name], name, 3) for name in ("mass_flow", "heat_absorbed"))
    level = summary["outlet_saturation_temperature"]
    boils = "" if level is None else f", saturated at {show(level, 'temperature', 3)}"
    if (rise := summary.get("pump_pressure_rise")) is not None:
        npsh = summary["npsh_available"]
        suction = "" if npsh is None else f", with {show(npsh, 'npsh_available', 3)} of NPSH"
        pump = f"The pump adds {show(rise, 'pressure_drop', 3)}{suction}."
        return f"{flow} of {fluid} carries {heat}{boils}. {pump}"
    if not is_pumped(result):
        return f"{flow} of {fluid} circulates by its own weight and carries {heat}{boils}."
    if (quality := outlet_quality(summary)) is None:
        suction = f"at {show(summary['outlet_temperature'], 'temperature', 3)}"
    else:
        suction = _state(quality, summary["outlet_subcooling"], summary["outlet_superheat"])
    rise = show(summary["pressure_drop"], "pressure_drop", 3)
    return (
        f"{flow} of {fluid} carries {heat}{boils}. The pump takes it in {suction}, and adds {rise}."
    )


def _critical_flow(result: Profiled) -> str:
    chokes = any(warning.code == "critical_flow" for warning in result.warnings)
    is_found = not isinstance(result, Part) and "back_pressure" in result._flat_case.get("flow", {})
    if not (chokes or is_found):
        return ""
    flow = show(result.summary["mass_flow"], "mass_flow", 3)
    return f"The flow {'chokes at' if chokes else 'is'} {flow}."


def _state(quality: float, subcooling: float | None = None, superheat: float | None = None) -> str:
    if -1e-9 <= quality <= 1 + 1e-9:
        return f"at a quality of {show(round(quality, 6), 'quality', 2 if quality < 0.99 else 4)}"
    phase, word, by = (
        ("liquid", "subcooled", subcooling) if quality < 0 else ("vapour", "superheated", superheat)
    )
    return f"as {phase} {word} by {show(by, 'subcooling', 3)}" if by else f"as {word} {phase}"


def _pressure(summary: Mapping[str, Any]) -> str:
    if (drop := summary.get("pressure_drop")) is None:
        return ""
    return (
        f"The pressure {'rises' if drop < 0 else 'falls'} by {show(abs(drop), 'pressure_drop', 3)}."
    )


def _within(result: Profiled, field: str, value: float, main: Part | None) -> str:
    """A clause that names the section with this value, unless the verdict has led with it."""
    part = section_with(result, field, value)
    is_one_of_several = sum(each._is_section for each in parts_in(result)) > 1
    return (
        f' in "{name_of(part, result)}"' if part and part is not main and is_one_of_several else ""
    )


def _dryout(result: Profiled, main: Part | None) -> str:
    summary = result.summary
    if (z := summary.get("dryout_position")) is not None:
        return f"Dryout starts at {position(z)}{_within(result, 'dryout_position', z, main)}."
    if (margin := summary.get("dryout_margin")) is not None:
        return f"No dryout is predicted; the margin is {show(margin, 'quality', 2)} in quality."
    return ""


def _stream(summary: Mapping[str, Any]) -> str:
    if (outlet := summary.get("secondary_outlet_temperature")) is None:
        return ""
    drop = summary.get("secondary_pressure_drop")
    shown_as = "pressure_drop" if drop and drop >= 1e3 else "secondary_pressure_drop"  # kPa, or Pa
    loses = "" if drop is None else f" and loses {show(drop, shown_as, 3)}"
    return f"The secondary stream leaves at {show(outlet, 'temperature', 3)}{loses}."


def _chf(result: Profiled, main: Part | None) -> str:
    """Only an imposed flux can burn the wall out. Elsewhere the warning is a note."""
    ratio = result.summary.get("chf_ratio")
    warned = [warning for warning in result.warnings if warning.code == "low_chf_ratio"]
    if any(warning.level == "note" for warning in warned):
        imposed = {warning.part for warning in warned if warning.level != "note"}
        ratios = (part.summary["chf_ratio"] for part in parts_in(result) if part.path in imposed)
        ratio = min(filter(None, ratios), default=None)
    if not ratio or ratio >= 1:
        return ""
    place = _within(result, "chf_ratio", ratio, main)
    return f"The heat flux{place} is above the predicted critical heat flux."
