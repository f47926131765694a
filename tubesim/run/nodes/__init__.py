"""A class for each kind of part, which gives its own fields and warnings.

A module that registers a device is imported here.
"""

from tubesim.run.nodes import fittings as fittings
from tubesim.run.nodes import pump as pump
from tubesim.run.nodes import vessels as vessels
