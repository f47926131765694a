"""The glossary of quantities, their units, and the error for bad input."""
