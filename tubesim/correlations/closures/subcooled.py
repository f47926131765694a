"""Boiling at the wall while the bulk is still subcooled."""

from tubesim.correlations.kinds import net_vapour_generation, subcooled_boiling, true_quality
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import clip, exp, where

_SHAH = "Shah (1977), the form for high subcooling"
_SHAH_RANGE = Ranges(diameter=(2.4e-3, 27.1e-3), reduced_pressure=(0.005, 0.89))
_SHORTEST_RAMP = 0.1  # K


def _shah(p: Point, share: float) -> float:
    """h from q = h_sp (T_w - T_bulk) + share (h_sat - h_sp) (T_w - T_sat)."""
    gain = share * (p.saturated_htc - p.single_phase_htc)
    flux = max(p.heat_flux, 1e-30)  # with none, the wall does not boil
    return (p.single_phase_htc + gain) * flux / (flux + gain * p.subcooling)


def _past_saturation(p: Point) -> float:
    """The superheat that the wall would have without boiling."""
    return p.heat_flux / p.single_phase_htc - p.subcooling


def _past_onset(p: Point) -> float:
    return _past_saturation(p) - p.onset_superheat


@subcooled_boiling(
    source=f"{_SHAH}; the ramp is tubesim's own",
    valid=_SHAH_RANGE,
    needs=("heat_flux",),
    extras={"onset_margin": _past_onset},
)
def shah_1977_subcooled(p: Point) -> float:
    """Boiling ramps in from the onset, and meets the chosen saturated model at x = 0."""
    onset_subcooling = _past_onset(p) + p.subcooling
    return _shah(p, clip(_past_onset(p) / max(onset_subcooling, _SHORTEST_RAMP), 0.0, 1.0))


@subcooled_boiling(
    source=_SHAH, valid=_SHAH_RANGE, needs=("heat_flux",), extras={"onset_margin": _past_saturation}
)
def shah_1977_unramped(p: Point) -> float:
    """The wall boils as soon as it passes saturation, whatever the onset superheat."""
    return _shah(p, where(_past_saturation(p) > 0, 1.0, 0.0))


@net_vapour_generation(source="Saha and Zuber (1974)", grade="A", needs=("heat_flux",))
def saha_zuber_1974(p: Point) -> float:
    """Bubbles leave the wall: thermally controlled up to a Péclet number of 70,000."""
    peclet = p.mass_flux * p.diameter * p.cp_l / p.k_l
    thermal = p.heat_flux * p.diameter / (455 * p.k_l)
    hydrodynamic = 154 * p.heat_flux / (p.mass_flux * p.cp_l)
    return -p.cp_l * where(peclet <= 70_000, thermal, hydrodynamic) / p.h_lv


@true_quality(source="Levy (1967), from Saha and Zuber's (1974) departure", needs=("heat_flux",))
def levy_1967(p: Point) -> float:
    """A profile that leaves zero where bubbles depart, and tends to the equilibrium quality."""
    departure = min(saha_zuber_1974(p), -1e-300)
    return where(p.quality > departure, p.quality - departure * exp(p.quality / departure - 1), 0.0)
