"""`tubesim stability`: the falling branch, and its cure."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, OutFolder, Settings, case_from
from tubesim.cli.output import note, print_json

if TYPE_CHECKING:
    from tubesim.studies.stability.ledinegg import Stability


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
    from tubesim.views.stability import stability_text
    from tubesim.views.summary import warnings_text

    found = tubesim.stability(case_from(case, settings, allow_plugins))
    written = _save(found, out) if out and found.curves else []
    if as_json:
        print_json(found.to_dict())
    else:
        print(stability_text(found))
    sys.stdout.flush()
    if warnings := [warning for warning in found.result.warnings if warning.code != "ledinegg"]:
        note("\n" + warnings_text(warnings))
    if written:
        note(f"\nWrote {', '.join(written)} to {out}")
    if found.status != "ok":
        raise NoSolutionError(found.message if as_json else "")


def _save(found: "Stability", folder: Path) -> list[str]:
    from tubesim.quantities.plain import json_text
    from tubesim.tables.files import whole_files

    cures = {"cured.toml": found.cure, "fully_cured.toml": found.full_cure}
    texts = {"stability.json": json_text(found.to_dict()) + "\n"}
    texts |= {name: cure.case.to_toml() for name, cure in cures.items() if cure}
    names = ["stability.png", *texts]
    with whole_files(*(folder / name for name in names)) as (picture, *drafts):
        found.plot().savefig(picture)
        for draft, text in zip(drafts, texts.values(), strict=True):
            draft.write_text(text, encoding="utf-8")
    return names
