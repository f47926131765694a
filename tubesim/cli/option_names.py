"""The command line's names for the arguments of the Python functions."""

import shlex

# Those that are not the argument's own name with hyphens.
_OPTIONS = {"columns": "column", "settings": "set", "tolerances": "tolerance", "fields": "field"}
_OPTIONS |= {"uncertainties": "uncertainty", "models": "model"}


def as_option(name: str, value: object = None) -> str:
    """A `Speller`: `--sheet Data` for sheet="Data", and `--no-check` for check=False."""
    option = _OPTIONS.get(name, name).replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--no-{option}" if value is False else f"--{option}"
    return f"--{option} {shlex.quote(str(value))}"
