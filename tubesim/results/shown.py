"""The one door through which a result, or the answer of a study, draws or describes itself."""

from importlib import import_module
from typing import Any


def render(view: str, *arguments: Any) -> Any:
    """The figure, text or HTML that a function listed in `views.VIEWS` makes of the arguments.

    The views import the results, so they are found by name, and only when one is asked for.
    """
    return import_module("tubesim.views").find_view(view)(*arguments)


class ShownInNotebooks:
    """For a class whose `repr` is its text in the terminal, and whose `plot` is its figure."""

    def _repr_html_(self) -> str:
        return render("answer_html", self)
