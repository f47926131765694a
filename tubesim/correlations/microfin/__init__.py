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
