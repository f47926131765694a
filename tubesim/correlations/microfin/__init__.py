"""Models for micro-fin tubes.

They take and return the common basis: the mass flux on the circle through the fin roots, and the
heat flux and h on its perimeter. Each converts to the areas that its authors used, and back.
"""

MICROFIN_DEFAULTS = {
    "boiling": "cavallini_1999",
    "condensation": "cavallini_2009",
    "friction": "choi_1999",
    "single_phase": "carnavos_1980",
}
MICROFIN_REASON = "fitted to micro-fin tubes"


def microfin_choice(kind: str, fluid: str) -> str | None:
    """The id that "recommended" means in a micro-fin tube; None if the kind has no such model."""
    if (kind, fluid) == ("boiling", "CarbonDioxide"):
        return "merchant_2016"  # she found Cavallini's model twice too high for CO2
    return MICROFIN_DEFAULTS.get(kind)
