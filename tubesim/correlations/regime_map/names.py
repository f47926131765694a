"""The flow regimes. A map returns a position in `REGIMES`; results show the name."""

REGIMES = (
    "liquid",
    "vapour",
    "stratified_smooth",
    "stratified_wavy",
    "bubble",
    "dispersed_bubble",
    "intermittent",
    "elongated_bubble",
    "slug",
    "churn",
    "annular",
    "not_annular",
    "isolated_bubble",
    "coalescing_bubble",
    "slug_plug",
    "dryout",
    "mist",
    "slug_stratified_wavy",
)

LIQUID = REGIMES.index("liquid")
VAPOUR = REGIMES.index("vapour")
STRATIFIED_SMOOTH = REGIMES.index("stratified_smooth")
STRATIFIED_WAVY = REGIMES.index("stratified_wavy")
BUBBLE = REGIMES.index("bubble")
DISPERSED_BUBBLE = REGIMES.index("dispersed_bubble")
INTERMITTENT = REGIMES.index("intermittent")
ELONGATED_BUBBLE = REGIMES.index("elongated_bubble")
SLUG = REGIMES.index("slug")
CHURN = REGIMES.index("churn")
ANNULAR = REGIMES.index("annular")
NOT_ANNULAR = REGIMES.index("not_annular")
ISOLATED_BUBBLE = REGIMES.index("isolated_bubble")
COALESCING_BUBBLE = REGIMES.index("coalescing_bubble")
SLUG_PLUG = REGIMES.index("slug_plug")
DRYOUT = REGIMES.index("dryout")
MIST = REGIMES.index("mist")
SLUG_STRATIFIED_WAVY = REGIMES.index("slug_stratified_wavy")
