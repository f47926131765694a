"""Write the validation page from a folder of the data sets, which the page itself describes.

python validation/page.py FOLDER > docs/validation.md
"""

import sys
from pathlib import Path

import measured

import tubesim
from tubesim.views.ranking import percent, ranking_rows, scores


def table(rows: list[list[str]]) -> str:
    head, *body = rows
    rule = ["---", *["--:"] * (len(head) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))


def default_of(kind: str) -> str:
    return tubesim.models("friction" if kind == "pressure_drop" else kind)[0].id


def ranked(ranking: list[dict], kind: str, best: int = 5) -> str:
    """The best few, then the default, the median model and the worst, each with its rank."""
    head, *rows = ranking_rows(ranking)
    ids, default = [entry["model"] for entry in ranking], default_of(kind)
    shown = {*range(min(best, len(ids))), ids.index(default), len(ids) // 2, len(ids) - 1}
    lines = [[*head, f"rank of {len(ids)}"]]
    for place in sorted(shown):
        marks = " (default)" * (ids[place] == default) + " †" * ranking[place]["unverified"]
        lines.append([f"`{ids[place]}`{marks}", *rows[place][1:], str(place + 1)])
    return table(lines)


def overview(rankings: dict[str, tuple[str, list[dict]]]) -> str:
    rows = [["Measurements", "Points", "Default model", "MAE", "Best model", "MAE"]]
    for title, (kind, ranking) in rankings.items():
        default = next(entry for entry in ranking if entry["model"] == default_of(kind))
        rows.append([title, f"{default['points']:,}"])
        for entry in (default, ranking[0]):
            rows[-1] += [f"`{entry['model']}`", f"{percent(entry['mean_absolute_error'], '.0f')} %"]
    return table(rows)


def page(folder: Path) -> str:
    celen, keniar = measured.celen(folder).groups, measured.keniar(folder).ranking
    nrc, small = measured.nrc(folder), measured.nrc(folder, "diameter<=3 mm").ranking
    bennett, runs = measured.bennett(folder).ranking, measured.bennett_runs(folder)
    shoham, sink = measured.shoham(folder), measured.qu_mudawar(folder).ranking
    cooper = measured.harirchian(folder)
    summary = overview(
        {
            "Boiling h, R134a, 8.62 mm": ("boiling", celen["smooth"]),
            "Condensing friction, 1.55 mm": ("friction", keniar),
            "Heat-sink pressure drop, water": ("pressure_drop", sink),
            "CHF, water, 2 to 16 mm": ("chf", nrc.ranking),
            "CHF, water, 2 to 3 mm": ("chf", small),
            "h after dryout, water, 12.6 mm": ("post_dryout", bennett),
        }
    )
    cooper_rows = [
        ["model", "MAE", "mean", "s.d.", "±30 %", "±50 %", "points"],
        ["`cooper_1984`", *scores(cooper), str(cooper["points"])],
    ]
    marched = [
        [
            "run",
            "G [kg/m²s]",
            "dryout [m]",
            "predicted",
            "hottest wall [K]",
            "predicted",
            "CHF ratio",
        ]
    ]
    for run in runs.itertuples():
        dryout = f"{run.dryout:.2f}" if run.dryout == run.dryout else "none"
        walls = f"{run.measured_wall:.0f}", f"{run.wall:.0f}"
        marched.append(
            [
                str(run.run),
                f"{run.mass_flux:.0f}",
                f"{run.measured_dryout:.2f}",
                dryout,
                *walls,
                f"{run.chf_ratio:.2f}",
            ]
        )
    missed, flagged = runs["dryout"].isna().sum(), (runs["chf_ratio"] < 1).sum()
    angles = {
        angle: next(
            entry["agreement"] for entry in ranking if entry["model"] == default_of("regime_map")
        )
        for angle, ranking in shoham.groups.items()
    }
    worst = min(angles, key=angles.get)
    by_angle = ", ".join(f"{percent(angles[a], '.0f')} % at {a}" for a in ("0°", "90°", "-90°"))

    return f"""\
# Validation

How well tubesim predicts published measurements, poor results included. No constant was tuned to
these data, though some correlations were fitted to them by their own authors. A script writes this
page: see [Running it again](#running-it-again).

{summary}

- No model is best everywhere. If you have measurements near your conditions,
  [rank the models on them](rig.md).
- **The default dryout model misses the dryout in {missed} of {len(runs)} runs** with water in a 12.6 mm tube,
  outside its range. The wall is then far hotter than predicted. Heed the CHF ratio as well.
- Nothing here tests condensation h, void fraction, blends, CO2 or the micro-fin models, nor boiling
  h or dryout in a channel under 8 mm, beyond one model on one fluid.

Errors are (predicted − measured) / measured, in %. MAE is their mean absolute value, and ±30 % the
share of points within 30 %. "In range" counts the points within the model's stated range. A table
shows the best models, the default, the median one and the worst. † marks an unverified model.

## Boiling heat transfer

R134a in a horizontal smooth tube of 8.62 mm, at 181 to 386 kg/m²s and 10 and 15 kW/m². That is
larger than the channels of the default model. The heated length is not given, which rules out
`bertsch_2009`.

{ranked(celen["smooth"], "boiling")}

The same workbook has a micro-fin tube but not its fins, so the micro-fin models cannot be tried.
These smooth-tube models only show what ignoring the fins costs; the best is right by accident.

{ranked(celen["microfin"], "boiling", best=1)}

FC-77 in silicon heat sinks, with hydraulic diameters of 0.16 to 0.71 mm. tubesim has no properties
of FC-77, and no data sheet was at hand to make a fluid file from, so the models cannot be ranked.
Cooper's needs only the critical pressure (1.58 MPa) and the molar mass (416 g/mol), and is called
directly, on the saturated points and with a roughness of 1 µm.

{table(cooper_rows)}

## Friction in condensation

R134a, R245fa and R1234ze(E) in a horizontal 1.55 mm tube, at 50 to 200 kg/m²s. Nine points are left
out, at which the transducer seems to be at the end of its range.

{ranked(keniar, "friction")}

## Pressure drop of a heat sink

Water boiling in 21 channels of 231 × 712 µm. Each point is a whole run from the subcooled inlet to
the known outlet pressure, with Zivi's void fraction. The plenums' sizes are not in the data, so
their losses are left out. `qu_mudawar_2003` was fitted to this heat sink.

{ranked(sink, "pressure_drop", best=6)}

## Critical heat flux

Water in uniformly heated vertical tubes, at 1 to 200 bar, predicted from the inlet state. The
{len(nrc.skipped)} points with a two-phase inlet are left out. Several of these models were fitted to parts of
this collection.

{ranked(nrc.ranking, "chf")}

The tubes of 3 mm or less:

{ranked(small, "chf", best=3)}

## Dryout and beyond

Steam and water at 69 bar in a vertical 12.6 mm tube, 5.56 m long. First, h from the wall
temperatures past the measured dryout, where the quality is below 1:

{ranked(bennett, "post_dryout")}

Then each run marched whole with the default models. The CHF ratio is below 1, and so warns of
burnout, in {flagged} of the {len(runs)}.

{table(marched)}

## Flow patterns

Air and water in pipes of 25 and 51 mm at 23 inclinations, compared as stratified, bubbly,
intermittent or annular. This says nothing about small channels.

{ranked(shoham.ranking, "regime_map")}

The default agrees on {by_angle}. Its worst is {percent(angles[worst], ".0f")} % at {worst}.
In this copy of the data the rows at -50° have the patterns of upflow, with none stratified, so
their sign may be wrong. They are kept.

## The data and who measured them

The data are not distributed with tubesim. The copies used are from these GitHub repositories.

| Folder | Credit | Copy |
|---|---|---|
| `celen_r134a_smooth_microfin` | A. Celen's workbook. Its conditions match Celen, Cebi and Dalkilic, Int. Commun. Heat Mass Transfer 93 (2018). | `sukruc/htp-dp` |
| `harirchian2008_fc77_microchannels` | T. Harirchian and S. V. Garimella, Int. J. Heat Mass Transfer (2008) | `squoilin/GPExp`, commit `edb10f6` |
| `keniar2021_condensation_dpdz` | K. Keniar and S. Garimella, Int. J. Heat Mass Transfer 176 (2021) 121383, read off Fig. 7 by the authors of CoINN | `alejomonbar/CoINN` |
| `qu2003_heat_sink_dp` | W. Qu and I. Mudawar, Int. J. Heat Mass Transfer 46 (2003) 2737, read off Fig. 6 by I. A. Zamal | `ishtiaqahmed21-hub/two-phase-dryout-knockdown` |
| `nrc_chf_tubes` | D. C. Groeneveld, NUREG/KM-0011 (2019), and the experimenters listed there; the OECD/NEA benchmark file of J.-M. Le Corre et al. | `zhouzhouwen/cutting-edge-artificial-intelligence-methods-for-prediction-of-critical-heat-flux` |
| `bennett1967_post_dryout` | A. W. Bennett, G. F. Hewitt, H. A. Kearsey and R. K. F. Keeys, AERE-R-5373 (1967), read from a scan by the OpenSTREAM team; 10 of the 224 runs | `OpenSTREAM-solvers/openstream-database` |
| `shoham1982_flow_patterns` | O. Shoham, PhD thesis, Tel Aviv University (1982); Arteaga-Arteaga et al., PeerJ Computer Science 7 (2021) e798 | `BioAITeam/Machine-learning-applications-to-predict-two-phase-flow-patterns` |

## Running it again

The scripts take a folder of the data sets. It has a subfolder for each, named as above, with a
`clean.csv` in SI whose headers end in their units, such as `mass_flux_kg_m2s`.

```text
python validation/page.py FOLDER > docs/validation.md
python validation/heat_sink.py FOLDER
```

The second prints each of the heat sink's pressure drops beside Mishima and Hibiki's prediction.
"""


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        sys.stdout.buffer.write(page(Path(sys.argv[1])).encode())
    except tubesim.InputError as error:
        sys.exit(str(error))
