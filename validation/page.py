"""Write the validation page from a folder of the data sets, which the page itself describes.

python validation/page.py FOLDER > docs/validation.md
"""

import sys
from pathlib import Path

import measured
import pandas as pd

import tubesim
from tubesim.views.ranking import percent, ranking_rows


def table(rows: list[list[str]]) -> str:
    head, *body = rows
    rule = ["---", *["--:"] * (len(head) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))


def default_of(kind: str, microfin: bool = False) -> str:
    listed = tubesim.models("friction" if kind == "pressure_drop" else kind)
    return next(info.id for info in listed if info.default and info.microfin == microfin)


def entry_of(ranking: list[dict], model: str) -> dict:
    return next(entry for entry in ranking if entry["model"] == model)


def ranked(ranking: list[dict], kind: str, best: int = 5, microfin: bool = False) -> str:
    """The best few, then the default, the median model and the worst, each with its rank."""
    head, *rows = ranking_rows(ranking)
    ids, default = [entry["model"] for entry in ranking], default_of(kind, microfin)
    shown = {*range(min(best, len(ids))), ids.index(default), len(ids) // 2, len(ids) - 1}
    lines = [[*head, f"rank of {len(ids)}"]]
    for place in sorted(shown):
        marks = " (default)" * (ids[place] == default) + " †" * ranking[place]["unverified"]
        lines.append([f"`{ids[place]}`{marks}", *rows[place][1:], str(place + 1)])
    return table(lines)


def error(entry: dict) -> str:
    return f"{percent(entry['mean_absolute_error'], '.0f')} %"


def overview(sets: dict[str, tuple[tubesim.Assessment, str | None]]) -> str:
    """A row for each assessment, or for the one of its groups that is named beside it."""
    rows = [["Measurements", "Points", "Default", "MAE", "Recommended", "MAE", "Best", "MAE"]]
    for title, (found, group) in sets.items():
        ranking = found.groups[group] if group else found.ranking
        default = entry_of(ranking, default_of(found.kind, "fins" in found.points))
        chosen = measured.with_recommended(found, group)
        rows.append([title, f"{default['points']:,}", f"`{default['model']}`", error(default)])
        rows[-1] += [", ".join(f"`{id}`" for id in chosen["models"]), error(chosen)]
        rows[-1] += [f"`{ranking[0]['model']}`", error(ranking[0])]
    return table(rows)


def biases(found: tubesim.Assessment, *models: str) -> str:
    """The mean error of each model in each group."""
    rows = [["mean error", *found.groups]]
    for id in models:
        means = (entry_of(ranking, id)["mean_error"] for ranking in found.groups.values())
        rows.append([f"`{id}`", *(percent(mean, "+.0f") for mean in means)])
    return table(rows)


def capillary_table(runs: pd.DataFrame) -> str:
    rows = [["inlet [bar]", "measured [g/s]", "default", f"`{runs['model'][0]}`"]]
    for run in runs.itertuples():
        flows = (run.mass_flow_kg_s, run.default, run.recommended)
        rows.append([f"{run.inlet_pressure_Pa / 1e5:.2f}", *(f"{1e3 * m:.3f}" for m in flows)])
    return table(rows)


def sharing_table(runs: pd.DataFrame) -> str:
    titles = {"starved_share": "measured", "default": "default"}
    rows = [["power [W]", *(f"{power:.1f}" for power in runs["total_power_W"])]]
    for column, title in (titles | {"recommended": f"`{runs['model'][0]}`"}).items():
        rows.append([title, *(s if isinstance(s, str) else f"{s:.3f}" for s in runs[column])])
    return table(rows)


def bands(sets: dict[str, tuple[tubesim.Assessment, str | None]]) -> str:
    """For each set of h or friction, the share of its points in the 95 % band, and its width."""
    rows = [["Measurements", "Default, own scatter", "Default", "Recommended"]]
    for title, (found, group) in sets.items():
        if found.kind not in ("boiling", "friction", "pressure_drop"):
            continue
        chosen = measured.recommended_ids(found, group)
        default = pd.Series(default_of(found.kind, "fins" in found.points), chosen.index)
        each = ((default, False), (default, True), (chosen, True))
        held = (measured.band_coverage(found, *choice) for choice in each)
        rows.append([title, *(f"{percent(share, '.0f')} %, ×{width:.2f}" for share, width in held)])
    return table(rows)


def dryout_table(runs: pd.DataFrame) -> str:
    places = {"measured_dryout": "dryout [m]", "dryout": "default", "preset_dryout": "preset"}
    walls = {"measured_wall": "hottest wall [K]", "wall": "default", "preset_wall": "preset"}
    rows = [["run", "G [kg/m²s]", "CHF ratio", "starts at", *places.values(), *walls.values()]]
    for run in runs.to_dict("records"):
        cause = "CHF" if run["at_chf"] else "incipience"
        rows.append([str(run["run"]), f"{run['mass_flux']:.0f}", f"{run['chf_ratio']:.2f}", cause])
        rows[-1] += [f"{run[name]:.2f}" for name in places] + [f"{run[name]:.0f}" for name in walls]
    return table(rows)


def page(folder: Path) -> str:
    celen, fc_77 = measured.celen(folder), measured.harirchian(folder)
    keniar, barraza = measured.keniar(folder), measured.barraza(folder)
    ardam, sink = measured.ardam(folder), measured.qu_mudawar(folder)
    nrc, small = measured.nrc(folder), measured.nrc(folder, "diameter<=3 mm")
    bennett, runs = measured.bennett(folder), measured.bennett_runs(folder)
    shoham = measured.shoham(folder)
    sets = {
        "Boiling h, R134a, 8.62 mm": (celen, "smooth"),
        "Boiling h, FC-77, 0.16 to 0.71 mm": (fc_77, None),
        "Condensing friction, 1.55 mm": (keniar, None),
        "Boiling friction, hydrocarbons, 0.5 to 2.9 mm": (barraza, None),
        "Boiling friction, micro-fin tubes": (ardam, None),
        "Heat-sink pressure drop, water": (sink, None),
        "CHF, water, 2 to 16 mm": (nrc, None),
        "CHF, water, 2 to 3 mm": (small, None),
        "h after dryout, water, 12.6 mm": (bennett, None),
    }
    blend = "mishima_hibiki_muller_steinhagen_mean"
    missed = (runs[["dryout", "preset_dryout"]].div(runs["measured_dryout"], axis=0) - 1).abs()
    place_error, preset_error = (percent(share, ".0f") for share in missed.mean(skipna=False))
    too_cool = -runs[["wall", "preset_wall"]].sub(runs["measured_wall"], axis=0).min()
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

{overview(sets)}

- **The [recommended models](choosing.md#the-recommended-models) were chosen with these data in
  view,** so their errors here are no independent test. Expect more on other data.
- No model is best everywhere. If you have measurements near your conditions,
  [rank the models on them](rig.md).
- With water in a 12.6 mm tube, a run places the dryout within {place_error} % on average, in {runs["at_chf"].sum()} of {len(runs)} runs
  from the CHF model. **Past it, the default models read the wall up to {too_cool["wall"]:.0f} K too cool.**
- Nothing here tests condensation h, void fraction, a blend's h, CO2 or h in a micro-fin tube, nor
  dryout in a small channel. Boiling h under 8 mm is tested on one fluid, with estimated properties.

Errors are (predicted − measured) / measured, in %. MAE is their mean absolute value, and ±30 % the
share of points within 30 %. "In range" counts the points within the model's stated range. A table
shows the best models, the default, the median one and the worst. † marks an unverified model.

## The 95 % bands

The share of the points that lie in the band of [`uncertainty`](uncertainty.md), and the band's
median top over its bottom. The first column is the model's own scatter, and the others include the
disagreement between models. The form of the band and its models were chosen with these data in
view. For the heat sink, the factor is applied to the whole pressure drop.

{bands(sets)}

## Boiling heat transfer

R134a in a horizontal smooth tube of 8.62 mm, at 181 to 386 kg/m²s and 10 and 15 kW/m². That is
larger than the channels of the default model. The heated length is not given, which rules out
`bertsch_2009`.

{ranked(celen.groups["smooth"], "boiling")}

The same workbook has a micro-fin tube but not its fins, so the micro-fin models cannot be tried.
These smooth-tube models only show what ignoring the fins costs; the best is right by accident.

{ranked(celen.groups["microfin"], "boiling", best=1)}

## Boiling of FC-77 in micro-channels

Silicon heat sinks with hydraulic diameters of 0.16 to 0.71 mm, at the saturated points. **The
default reads far too high, which is the unsafe side.** FC-77's properties are estimates. The length
of 12.7 mm and the three heated walls are not in the copy, and are recalled from the paper.
`bertsch_2009` may have been fitted to these points: they reached the copy through its authors'
review. `cooper_1984` is older than they are, and needs only the critical pressure and molar mass.

{ranked(fc_77.ranking, "boiling")}

## Friction in condensation

R134a, R245fa and R1234ze(E) in a horizontal 1.55 mm tube, at 50 to 200 kg/m²s. Nine points are left
out, at which the transducer seems to be at the end of its range. The published models shown
are older than these data.

{ranked(keniar.ranking, "friction")}

## Friction of boiling hydrocarbons

Mixtures of methane, ethane, propane and nitrogen in horizontal tubes, at 138 to 242 kg/m²s and
qualities of 0.05 to 0.95. The phases' properties are the table's own, partly reconstructed, so this
tests the correlations and not tubesim's blends. The published models are older than these data.

{ranked(barraza.ranking, "friction")}

{biases(barraza, default_of("friction"), "muller_steinhagen_heck_1986", blend)}

## Friction in micro-fin tubes

R134a evaporating at 5 °C in three tubes of about 9 mm. The root diameters and the fins' angles are
not in the copy, and are recalled from the authors' papers. Each point is a mean over a change in
quality of up to 0.7, and may include acceleration. `choi_1999` is older than these data. The other
models ignore the fins, and those that do better are right by accident.

{ranked(ardam.ranking, "friction", best=3, microfin=True)}

{biases(ardam, default_of("friction", microfin=True))}

## Pressure drop of a heat sink

Water boiling in 21 channels of 231 × 712 µm. Each point is a whole run from the subcooled inlet to
the known outlet pressure, with Zivi's void fraction. The plenums' sizes are not in the data, so
their losses are left out. `qu_mudawar_2003` was fitted to this heat sink, and the data behind
`zhang_hibiki_mishima_2010` and Kim and Mudawar's friction models may include it.

{ranked(sink.ranking, "pressure_drop", best=6)}

## Flow through a capillary

Subcooled R12 flashing in an unheated tube of 0.66 mm by 1.5 m. There are only two runs, at third
hand. Their outlet pressure is not known, so the flow is taken as choked, with no entrance loss.
The columns differ in the friction model.

{capillary_table(measured.li_runs(folder))}

## Two channels that share a flow

Water in two thermally isolated 1 mm square channels, where boiling starves one of them. The table
has that channel's share of the flow. The geometry is at second hand. Equal heating would keep the
shares equal, so the runs take the mean of the two measured fluxes and set them 1 % apart. The rows
differ in the friction model. A run is out of range where the starved channel's steam gets hotter
than its properties reach.

{sharing_table(measured.miglani_runs(folder))}

## Critical heat flux

Water in uniformly heated vertical tubes, at 1 to 200 bar, predicted from the inlet state. The
{len(nrc.skipped)} points with a two-phase inlet are left out. Several of these models were fitted to parts of
this collection.

{ranked(nrc.ranking, "chf")}

The tubes of 3 mm or less:

{ranked(small.ranking, "chf", best=3)}

## Dryout and beyond

Steam and water at 69 bar in a vertical 12.6 mm tube, 5.56 m long. First, h from the wall
temperatures past the measured dryout, where the quality is below 1:

{ranked(bennett.ranking, "post_dryout")}

Then each run marched whole. The place of dryout errs by {place_error} % on average with the default
models, and by {preset_error} % with the preset. The CHF ratio and the cause are those of the defaults.

{dryout_table(runs)}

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
| `barraza2016_mixture_dpdz` | R. Barraza, G. Nellis, S. Klein and D. Reindl, Int. J. Heat Mass Transfer 98 (2016) | `alejomonbar/CoINN` |
| `ardam2021_microfin_dpdz` | K. Ardam, B. Najafi, A. Lucchini, F. Rinaldi and L. P. M. Colombo, Int. J. Refrigeration (2021) | `DataOptimaLab/ML4EvapFlows` |
| `li1990_capillary` | R. Y. Li, S. Lin and co-workers, Int. J. Refrigeration 13 (1990) 181, as tabulated by Wongwises et al., ScienceAsia 28 (2002) 71 | `GabrielRozo123/Programacao` |
| `miglani2021_flow_split` | A. Miglani, J. A. Weibel and S. V. Garimella, Int. J. Multiphase Flow 139 (2021) 103644, read off Fig. 4 by I. A. Zamal | `ishtiaqahmed21-hub/two-phase-dryout-knockdown` |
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
