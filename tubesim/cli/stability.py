"""`tubesim stability`: excursions and oscillations, and their cure."""

from typing import Annotated, Any

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Json,
    OutFolder,
    Settings,
    case_from,
    option,
    pairs,
)
from tubesim.cli.output import note_warnings, note_written, print_json


def command(
    case: CaseFile,
    supply: Annotated[
        str | None,
        option("--supply", "pressure", "Hold both end pressures, as a bypass or like channels do."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        option("--vary", "KEY=SPEC", "A test matrix, as for sweep. May be repeated."),
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Test whether the flow runs away or oscillates, and find the inlet orifice that prevents it.

    With --out, it also writes stability.json, stability.png and the cured cases: cured.toml is
    stable at the operating point, and fully_cured.toml has no falling branch either. With --vary,
    points.csv has each point's verdict, and the cure covers them all.
    """
    how: dict[str, Any] = {"supply": supply, "vary": pairs(vary, "--vary") or None}
    found = tubesim.stability(case_from(case, settings, allow_plugins), **how)
    written = found.save(out) if out and found.curves else []
    if as_json:
        print_json(found.to_dict())
    else:
        print(found)
    note_warnings([warning for warning in found.result.warnings if warning.code != "ledinegg"])
    note_written(*written, folder=out)
    if found.status != "ok":
        raise NoSolutionError(found.message if as_json else "")
