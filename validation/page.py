"""Write the validation page from a folder of the data sets, which the page itself describes.

python validation/page.py FOLDER > docs/validation.md
"""

import sys
from pathlib import Path

import measured
import pandas as pd

import tubesim
from tubesim.correlations.catalogue import find_kind
from tubesim.views.lab.ranking import percent, ranking_rows

SINGLE = '`preset = "none"`'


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
    rows = [["Measurements", "Points", "Default: MAE", "Mean", SINGLE, "MAE", "Best", "MAE"]]
    for title, (found, group) in sets.items():
        ranking = found.groups[group] if group else found.ranking
        default, single = (entry_of(ranking, id) for id in ("recommended", single_of(found)))
        rows.append([title, f"{default['points']:,}", error(default)])
        rows[-1] += [
            f"{percent(default['mean_error'], '+.0f')} %",
            f"`{single['model']}`",
            error(single),
        ]
        rows[-1] += [f"`{ranking[0]['model']}`", error(ranking[0])]
    return table(rows)


def single_of(found: tubesim.Assessment) -> str:
    """The id of the single published model that `preset = "none"` takes for these data."""
    kind = measured.kind_of(found)
    return default_of(kind, True) if "fins" in found.points else find_kind(kind).published


def biases(found: tubesim.Assessment, *models: str) -> str:
    """The mean error of each model in each group."""
    rows = [["mean error", *found.groups]]
    for id in models:
        means = (entry_of(ranking, id)["mean_error"] for ranking in found.groups.values())
        rows.append([f"`{id}`", *(percent(mean, "+.0f") for mean in means)])
    return table(rows)


def capillary_table(runs: pd.DataFrame) -> str:
    rows = [["inlet [bar]", "measured [g/s]", "default", SINGLE]]
    for run in runs.itertuples():
        flows = (run.mass_flow_kg_s, run.default, run.single)
        rows.append([f"{run.inlet_pressure_Pa / 1e5:.2f}", *(f"{1e3 * m:.3f}" for m in flows)])
    return table(rows)


def sharing_table(runs: pd.DataFrame) -> str:
    titles = {"starved_share": "measured", "default": "default"}
    rows = [["power [W]", *(f"{power:.1f}" for power in runs["total_power_W"])]]
    for column, title in (titles | {"single": SINGLE}).items():
        rows.append([title, *(s if isinstance(s, str) else f"{s:.3f}" for s in runs[column])])
    return table(rows)


def bands(sets: dict[str, tuple[tubesim.Assessment, str | None]]) -> str:
    """For each set, the share of its points in the 95 % band, and the band's width."""
    rows = [["Measurements", "Default, own scatter", "Default", SINGLE]]
    for title, (found, group) in sets.items():
        if found.kind == "post_dryout":  # it has no factor
            continue
        default = default_of(found.kind, "fins" in found.points)
        each = ((default, False), (default, True), (single_of(found), True))
        held = (measured.band_coverage(found, group, *choice) for choice in each)
        rows.append([title, *(f"{percent(share, '.0f')} %, ×{width:.2f}" for share, width in held)])
    return table(rows)


def dryout_table(runs: pd.DataFrame) -> str:
    places = {"measured_dryout": "dryout [m]", "dryout": "default", "single_dryout": "`none`"}
    walls = {"measured_wall": "hottest wall [K]", "wall": "default", "single_wall": "`none`"}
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
    theologou = measured.theologou(folder)
    shoham, dobson, sintef = (
        measured.shoham(folder),
        measured.dobson(folder),
        measured.sintef(folder),
    )
    sets = {
        "Boiling h, R134a, 8.62 mm": (celen, "smooth"),
        "Boiling h, FC-77, 0.16 to 0.71 mm": (fc_77, None),
        "Condensing h, refrigerants, 7.04 mm": (dobson, None),
        "Condensing friction, 1.55 mm": (keniar, None),
        "Boiling friction, hydrocarbons, 0.5 to 2.9 mm": (barraza, None),
        "Friction, CO2, 0.79 mm (low trust)": (sintef, None),
        "Boiling friction, micro-fin tubes": (ardam, None),
        "Heat-sink pressure drop, water": (sink, None),
        "CHF, water, 2 to 16 mm": (nrc, None),
        "CHF, water, 2 to 3 mm": (small, None),
        "h after dryout, water, 12.6 mm": (bennett, None),
        "Heated supercritical CO2, 4 mm": (theologou, None),
    }
    too_hot = (runs["wall"] - runs["measured_wall"]).max()
    missed = (runs[["dryout", "single_dryout"]].div(runs["measured_dryout"], axis=0) - 1).abs()
    place_error, single_error = (percent(share, ".0f") for share in missed.mean(skipna=False))
    too_cool = -runs[["wall", "single_wall"]].sub(runs["measured_wall"], axis=0).min()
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

How well tubesim predicts published measurements, poor results included. No published constant was
tuned to these data, though some correlations were fitted to them by their own authors. A script writes this
page: see [Running it again](#running-it-again).

{overview(sets)}

- **The rules that join the [default models](choosing.md#the-recommended-models) were chosen with all
  these sets in view,** and so was the factor of 0.7 in the dry wall's h. So their errors here are
  no independent test. Expect more on other data.
- No model is best everywhere. If you have measurements near your conditions,
  [rank the models on them](rig.md).
- With water in a 12.6 mm tube, a run places the dryout within {place_error} % on average, in {runs["at_chf"].sum()} of {len(runs)} runs
  from the CHF model. The hottest wall is then from {-too_cool["wall"]:+.0f} to {too_hot:+.0f} K off the measured one.
- Nothing here tests void fraction, a blend's h, CO2's two-phase h, supercritical cooling, wet coils,
  h in a micro-fin tube, transition or film boiling, or any cryogen; nor condensing h or dryout in a
  small channel. Boiling h under 8 mm is tested on one fluid, with estimated properties.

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

R134a in a horizontal smooth tube of 8.62 mm, at 181 to 386 kg/m²s and 10 and 15 kW/m². The
heated length is not given, which rules out `bertsch_2009`.

{ranked(celen.groups["smooth"], "boiling")}

The same workbook has a micro-fin tube but not its fins, so the micro-fin models cannot be tried.
These smooth-tube models only show what ignoring the fins costs; the best is right by accident.

{ranked(celen.groups["microfin"], "boiling", best=1)}

## Boiling of FC-77 in micro-channels

Silicon heat sinks with hydraulic diameters of 0.16 to 0.71 mm, at the saturated points. **The
default reads high, which is the unsafe side,** and its rule for heavy coolants rests on this one
set. FC-77's properties are estimates. The length
of 12.7 mm and the three heated walls are not in the copy, and are recalled from the paper.
`bertsch_2009` may have been fitted to these points: they reached the copy through its authors'
review. `cooper_1984` is older than they are, and needs only the critical pressure and molar mass.

{ranked(fc_77.ranking, "boiling")}

## Condensing heat transfer

R134a, R22 and R410A at 35 °C in a horizontal 7.04 mm tube, at 75 to 650 kg/m²s. The points were read
by a model from a replot, so they are at third hand. They give no wall temperature; one 3 K below
saturation is assumed. They are probably among the data behind Dobson and Chato's, Shah's,
Cavallini's and Thome's models.

{ranked(dobson.ranking, "condensation")}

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

{biases(barraza, default_of("friction"), "muller_steinhagen_heck_1986", "mishima_hibiki_1996")}

## Friction of CO2

Twenty points in 0.787 mm channels at 0 to 20 °C, also read by a model from a replot. Trust them
little: the tube was probably heated, and acceleration and the headers may not have been taken out.
Most models read low, as they then should.

{ranked(sintef.ranking, "friction", best=3)}

## Friction in micro-fin tubes

R134a evaporating at 5 °C in three tubes of about 9 mm. The root diameters and the fins' angles are
not in the copy, and are recalled from the authors' papers. Each point is a mean over a change in
quality of up to 0.7, and may include acceleration. `choi_1999` is older than these data. The other
models ignore the fins, and those that do better are right by accident.

{ranked(ardam.ranking, "friction", best=3, microfin=True)}

{biases(ardam, default_of("friction", microfin=True))}

## Pressure drop of a heat sink

Water boiling in 21 channels of 231 × 712 µm. Each point is a whole run from the subcooled inlet to
the known outlet pressure, with the default void fraction. The plenums' sizes are not in the data, so
their losses are left out. `qu_mudawar_2003` was fitted to this heat sink, and the data behind
`zhang_hibiki_mishima_2010` and Kim and Mudawar's friction models may include it.

{ranked(sink.ranking, "pressure_drop", best=6)}

## Flow through a capillary

Subcooled R12 flashing in an unheated tube of 0.66 mm by 1.5 m. There are only two runs, at third
hand. Their outlet pressure is not known, so the flow is taken as choked, with no entrance loss.

{capillary_table(measured.li_runs(folder))}

## Two channels that share a flow

Water in two thermally isolated 1 mm square channels, where boiling starves one of them. The table
has that channel's share of the flow. The geometry is at second hand. The runs take the mean of the
two measured fluxes and set them 1 % apart. A run is out of range where the starved channel's steam
gets hotter than its properties reach.

{sharing_table(measured.miglani_runs(folder))}

The evidence cuts both ways. Qu and Mudawar's copper plate ran wet on a falling slope, where tubesim
finds that its channels would starve until the plate burns out. In the model, more conduction
between the channels makes their slope fall more steeply, not less. What held the real plate is not
modelled. So a verdict of starving on a plate may be too harsh.
Its errors above are at an even flow.

## Critical heat flux

Water in uniformly heated vertical tubes, at 1 to 200 bar, predicted from the inlet state. Only the
default takes the points with a two-phase inlet. Several of these models were fitted to parts of
this collection.

{ranked(nrc.ranking, "chf")}

The tubes of 3 mm or less:

{ranked(small.ranking, "chf", best=3)}

## Dryout and beyond

Steam and water at 69 bar in a vertical 12.6 mm tube, 5.56 m long. First, h from the wall
temperatures past the measured dryout, where the quality is below 1:

{ranked(bennett.ranking, "post_dryout")}

Then each run marched whole. The place of dryout errs by {place_error} % on average with the default
models, and by {single_error} % with {SINGLE}. The CHF ratio and the cause are those of the defaults.

{dryout_table(runs)}

## Supercritical CO2

CO2 at 77.5 bar in a heated horizontal tube of 4 mm, at 400 and 800 kg/m²s and 51 and 92 kW/m². Each
model is given the flux, and finds its own wall temperature. These are six of the 54 runs, each read
on one side of the tube, and at the pseudo-critical line the bottom's h is up to 1.5 times the
top's. So the best three models cannot be told apart. **The default reads high, which is the unsafe
side.**

{ranked(theologou.ranking, "supercritical", best=6)}

{biases(theologou, "recommended", "gnielinski_1976")}

**Cooling is not validated.** The default there, `dang_hihara_2004`, was fitted to CO2 cooled in tubes
of 1 to 6 mm, and its authors give 20 %. Nor is supercritical friction tested.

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
| `dobson1998_condensation_h` | M. K. Dobson and J. C. Chato, J. Heat Transfer 120 (1998) 193, as replotted by XRG Simulation | `ClaRaLibrary/FluidDissipation`, commit `2c689f3` |
| `sintef2000_co2_dpdz` | SINTEF (2000), as replotted by XRG Simulation | The same |
| `keniar2021_condensation_dpdz` | K. Keniar and S. Garimella, Int. J. Heat Mass Transfer 176 (2021) 121383, read off Fig. 7 by the authors of CoINN | `alejomonbar/CoINN` |
| `barraza2016_mixture_dpdz` | R. Barraza, G. Nellis, S. Klein and D. Reindl, Int. J. Heat Mass Transfer 98 (2016) | `alejomonbar/CoINN` |
| `ardam2021_microfin_dpdz` | K. Ardam, B. Najafi, A. Lucchini, F. Rinaldi and L. P. M. Colombo, Int. J. Refrigeration (2021) | `DataOptimaLab/ML4EvapFlows` |
| `li1990_capillary` | R. Y. Li, S. Lin and co-workers, Int. J. Refrigeration 13 (1990) 181, as tabulated by Wongwises et al., ScienceAsia 28 (2002) 71 | `GabrielRozo123/Programacao` |
| `miglani2021_flow_split` | A. Miglani, J. A. Weibel and S. V. Garimella, Int. J. Multiphase Flow 139 (2021) 103644, read off Fig. 4 by I. A. Zamal | `ishtiaqahmed21-hub/two-phase-dryout-knockdown` |
| `qu2003_heat_sink_dp` | W. Qu and I. Mudawar, Int. J. Heat Mass Transfer 46 (2003) 2737, read off Fig. 6 by I. A. Zamal | `ishtiaqahmed21-hub/two-phase-dryout-knockdown` |
| `nrc_chf_tubes` | D. C. Groeneveld, NUREG/KM-0011 (2019), and the experimenters listed there; the OECD/NEA benchmark file of J.-M. Le Corre et al. | `zhouzhouwen/cutting-edge-artificial-intelligence-methods-for-prediction-of-critical-heat-flux` |
| `bennett1967_post_dryout` | A. W. Bennett, G. F. Hewitt, H. A. Kearsey and R. K. F. Keeys, AERE-R-5373 (1967), read from a scan by the OpenSTREAM team; 10 of the 224 runs | `OpenSTREAM-solvers/openstream-database` |
| `theologou2022_sco2_heating_h` | K. Theologou, R. Mertz, E. Laurien and J. Starflinger (2022), Mendeley Data, doi:10.17632/4mvk4nxrkz.1, CC BY 4.0; 55 of the points | `Open-Energy-Methods/sco2-braytonbench`, commit `217bb27` |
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
