"""What CoolProp's short names for its liquids stand for. Its Python interface does not say."""

import re

# By a pattern of the name, whose groups fill the description.
PURE_LIQUIDS = {
    r"AS(\d\d)": "Aspen Temper -{}, potassium acetate and formate",
    r"DEB|DowJ2?": "Dowtherm J",
    r"DowQ2?": "Dowtherm Q",
    r"DSF": "Dynalene SF",
    r"HC(\d\d)": "Dynalene HC-{}",
    r"HCB": "Dynalene MV",
    r"HCM": "Gilotherm D12",
    r"HFE2?": "HFE-7100",
    r"HY(\d\d)": "HyCool {}, potassium formate",
    r"LBE": "lead-bismuth eutectic",
    r"NaK": "a nitrate salt of 60 % NaNO3 and 40 % KNO3",
    r"NBS": "water",
    r"PBB": "Pirobloc HTF-Basic",
    r"PCL": "Paracryol",
    r"P(CR|GLT|HE|HR|LR|MR|NF)2?": "Paratherm {}",
    r"PMS1": "Baysilone KT3",
    r"PMS2|XLT2?": "Syltherm XLT",
    r"S800": "Syltherm 800",
    r"SAB": "Marlotherm X",
    r"T(66|72|D12|VP1)": "Therminol {}",
    r"TCO": "d-limonene",
    r"TVP1869": "Thermogen VP 1869",
    r"TX22": "Texatherm 22",
    r"TY(\d\d)": "Tyfoxit 1.{}, potassium acetate",
    r"ZS(\d\d)": "Zitrec S{}, potassium formate and sodium propionate",
}
SOLUTES = {
    r"AEG|MEG2?": "ethylene glycol",
    r"APG|MPG2?": "propylene glycol",
    r"A(KF|L|N)": "Antifrogen {}",
    r"FRE": "Freezium",
    r"GKN": "Glykosol N",
    r"LiBr": "lithium bromide",
    r"MAM2?": "ammonia",
    r"[MV]CA2?": "calcium chloride",
    r"MEA2?": "ethanol",
    r"MGL2?": "glycerol",
    r"MITSW": "sea salt",
    r"MKA2?": "potassium acetate",
    r"[MV]KC2?": "potassium carbonate",
    r"MKF": "potassium formate",
    r"MLI": "lithium chloride",
    r"[MV]MA2?": "methanol",
    r"[MV]MG2?": "magnesium chloride",
    r"[MV]NA2?": "sodium chloride",
    r"PK2": "Pekasol 2000",
    r"PKL": "Pekasol L",
    r"Z(AC|FC|LC|M|MC)": "Zitrec {}",
}
_DISPUTED = {
    "HFE2": "CoolProp's viscosity of INCOMP::HFE2 is 36 % below 3M's figure for HFE-7100 at 25 °C. "
    'The fluid "HFE-7100" has that figure, and can boil.',
    "NaK": "CoolProp's INCOMP::NaK is a molten nitrate salt, and not the sodium-potassium alloy.",
}


def described(substance: str, descriptions: dict[str, str]) -> str:
    """Its entry in `PURE_LIQUIDS` or `SOLUTES`; "" if the name says it all."""
    for pattern, description in descriptions.items():
        if found := re.fullmatch(pattern, substance):
            return description.format(*found.groups())
    return ""


def doubts_about(substance: str) -> list[tuple[str, str]]:
    """The code and the sentence of each warning that holds for every use of the liquid."""
    return [("disputed_properties", _DISPUTED[substance])] if substance in _DISPUTED else []
