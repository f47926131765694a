"""A boiling curve in the terminal."""

from tubesim.lab.planning.traced_curve import RISING, BoilingCurve
from tubesim.quantities.units import show
from tubesim.views.text import block, bullets, paragraphs, position, wrapped


def curve_title(curve: BoilingCurve) -> str:
    place = f"z = {position(curve.z)}"
    return f"Boiling curve at {f'{curve.sensor}, {place}' if curve.sensor else place}"


def boiling_curve_text(curve: BoilingCurve) -> str:
    def point(flux: float | None, superheat: float | None) -> str:
        text = show(flux, "heat_flux", 3)
        return f"{text}, at a superheat of {show(superheat, 'wall_superheat', 3)}"

    flux, superheat = curve.points["heat_flux"], curve.points["wall_superheat"]
    top, rows = int((curve.points["direction"] == RISING).sum()) - 1, []
    if curve.onset_heat_flux is not None:
        rows.append(("Starts to boil", point(curve.onset_heat_flux, curve.onset_superheat)))
    if curve.overshoot >= 0.05:
        rows.append(("Then cools by", show(curve.overshoot, "wall_superheat", 2)))
    if curve.dryout_heat_flux is not None:
        rows.append(("Dries", show(curve.dryout_heat_flux, "heat_flux", 3)))
    rows.append(("Turns back", point(flux[top], superheat[top])))
    if curve.measured is not None:
        rows.append(("Measured points", str(len(curve.measured["run"]))))
    remark = "No step with a result dries the wall there."
    if curve.dryout_heat_flux is not None:
        remark = (
            "The wall downstream dries sooner. On the way down it is taken to rewet at the flux at "
            "which it dried; after film boiling, a real one stays dry to a lower flux."
        )
    table = block(curve_title(curve), rows)
    return paragraphs(table, wrapped(remark), bullets("Warnings", curve.warnings))
