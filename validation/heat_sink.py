"""Qu and Mudawar's 19 measured pressure drops, beside runs with Mishima and Hibiki's friction.

    python validation/heat_sink.py FOLDER

FOLDER holds the data sets, as docs/validation.md describes.
"""

import sys
from pathlib import Path

from measured import qu_mudawar

import tubesim

MODEL = "mishima_hibiki_1996"


def report(folder: Path) -> None:
    found = qu_mudawar(folder, [MODEL])
    print("wall flux [kW/m2]  measured [kPa]  predicted [kPa]")
    for flux, measured, predicted in found.to_frame()[["heat_flux", "pressure_drop", MODEL]].values:
        print(f"{flux / 1e3:17.1f}  {measured / 1e3:14.2f}  {predicted / 1e3:15.2f}")
    (entry,) = found.ranking
    print(f"Mean absolute error of {entry['points']} points: {entry['mean_absolute_error']:.1%}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        report(Path(sys.argv[1]))
    except tubesim.InputError as error:
        sys.exit(str(error))
