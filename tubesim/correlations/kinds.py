"""The kinds of model, and what the solver expects of each.

For boiling, condensation, friction and supercritical flow, a model's `switches` change sign where
its value jumps along a channel, so that the solver can land on the jump.
"""

import math

from tubesim.correlations.model import Kind

boiling = Kind("boiling", "htc", "kim_mudawar_2013")
condensation = Kind("condensation", "htc", "kim_mudawar_2013")
friction = Kind("friction", "friction_gradient", "mishima_hibiki_1996")
void_fraction = Kind("void_fraction", "void_fraction", "zivi_1964", admissible=(0.0, 1.0))
dryout = Kind("dryout", "dryout_quality", "kim_mudawar_2013", admissible=(-math.inf, math.inf))

# From the inlet state, at the outlet pressure. A local form closes the heat balance itself.
chf = Kind("chf", "critical_heat_flux", "katto_ohno_1984")

# The value is an index into `regime_map.names.REGIMES`.
regime_map = Kind("regime_map", "flow_regime", "barnea_1987")

# From the bulk properties. Its extras are `single_phase_gradient`, the developed friction gradient,
# and `entrance_loss`, the K (of G²/2ρ) that the entrance has added up to `entrance_length`. What
# that K gains along a step counts by `entrance_weight`, which is 1 unless the model gives it.
single_phase = Kind("single_phase", "htc", "developing")

# The wall superheat at which this heat flux starts to nucleate.
boiling_onset = Kind("boiling_onset", "onset_superheat", "sato_matsumura_1964")

# h on the difference between wall and bulk, at any subcooling from 0 up; before the onset it is
# `single_phase_htc`. Its extra `onset_margin`, in kelvin, is positive once the wall boils.
subcooled_boiling = Kind("subcooled_boiling", "htc", "shah_1977_subcooled")

post_dryout = Kind("post_dryout", "htc", "dougall_rohsenow_1963")

# h on the difference between wall and bulk, heated or cooled. The solver finds the wall.
supercritical = Kind("supercritical", "htc", "krasnoshchekov_1959")

# `Point.nucleate_factor`. Its extras are `boiling_resistance`, which becomes
# `Point.convective_resistance`, and `condensation_resistance`, which adds to 1/h in condensation.
mixture = Kind("mixture", "nucleate_factor", "shah_2015", admissible=(0.0, 1.0))

# The equilibrium quality, below zero, at which bubbles start to leave the wall.
net_vapour_generation = Kind(
    "net_vapour_generation", "quality", "saha_zuber_1974", admissible=(-math.inf, 0.0)
)
# The vapour's real share of the flow, at an equilibrium quality that may be negative. A run
# uses it for the void only if the case names a model.
true_quality = Kind("true_quality", "quality", "levy_1967", admissible=(0.0, math.inf))

# These two are only evaluated as well. A size class is an index into `size_class.criteria.SIZES`.
non_boiling = Kind("non_boiling", "htc", "ghajar_2006")
size_class = Kind("size_class", "size_class", "kew_cornwell_1997")

# The outside of an exchanger: h on its whole surface, and the Fanning friction factor.
annulus_htc = Kind("annulus_htc", "secondary_htc", "gnielinski_2009", surface="annulus")
annulus_friction = Kind("annulus_friction", "fanning", "gnielinski_2009", surface="annulus")
louvered_htc = Kind("louvered_htc", "secondary_htc", "chang_wang_1997", surface="louvered")
louvered_friction = Kind("louvered_friction", "fanning", "chang_2000", surface="louvered")
plain_fin_htc = Kind("plain_fin_htc", "secondary_htc", "wang_chi_chang_2000", surface="plain")
plain_fin_friction = Kind("plain_fin_friction", "fanning", "wang_chi_chang_2000", surface="plain")
