"""`tubesim stability`: the falling branch, and its cure."""

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, OutFolder, Settings, case_from
from tubesim.cli.output import note_warnings, note_written, print_json


def command(
    case: CaseFile,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Test for a flow excursion (Ledinegg), and find the inlet orifice that prevents it.

    With --out, it also writes stability.json, stability.png and the cured cases: cured.toml rises
    at the operating point, and fully_cured.toml over the whole curve. Oscillations are not tested.
    """
    found = tubesim.stability(case_from(case, settings, allow_plugins))
    written = found.save(out) if out and found.curves else []
    if as_json:
        print_json(found.to_dict())
    else:
        print(found)
    note_warnings([warning for warning in found.result.warnings if warning.code != "ledinegg"])
    note_written(*written, folder=out)
    if found.status != "ok":
        raise NoSolutionError(found.message if as_json else "")
