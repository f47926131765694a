"""From a case and its schedule to the solver in time, and on to the fields of each instant."""
