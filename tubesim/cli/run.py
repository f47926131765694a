"""`tubesim run`: one case."""

import sys

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, OutFolder, Settings, case_from
from tubesim.cli.output import note, print_json


def command(
    case: CaseFile,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Simulate one case and print its summary.

    With --out, it also writes result.json, profile.csv and the figure profile.png, and for a heat
    sink with a power map, footprint.png.
    """
    from tubesim.results.result import files_of
    from tubesim.views.summary import summary_text, warnings_text

    result = tubesim.simulate(case_from(case, settings, allow_plugins))
    if out:
        result.save(out)
    if as_json:
        print_json(result.to_dict())
    else:
        print(summary_text(result))
    sys.stdout.flush()
    if result.warnings:
        note("\n" + warnings_text(result.warnings))
    if out:
        note(f"\nWrote {', '.join(files_of(result))} to {out}")
    if result.status != "ok":
        raise NoSolutionError(result.message if as_json else "")
