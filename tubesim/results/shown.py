"""How the answer of a study shows itself in a notebook."""


class ShownInNotebooks:
    """For a class whose `repr` is its text in the terminal, and whose `plot` is its figure."""

    def _repr_html_(self) -> str:
        from tubesim.views.notebook import answer_html

        return answer_html(self)
