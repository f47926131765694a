"""Sphinx's settings for the manual. `build.py` gathers the pages, and calls Sphinx."""

import inspect
from functools import cached_property
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import tubesim

project = "tubesim"
release = tubesim.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"
smartquotes_action = "D"  # dashes, but no curly quotes in what may be typed

myst_enable_extensions = ["attrs_block", "dollarmath"]
myst_dmath_allow_space = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4

autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "inherited-members": "BaseModel,tuple,dict,ValueError",
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, with their units
napoleon_custom_sections = [("Attributes", "params_style")]  # several names may share an entry
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"tubesim {release}"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page that is opened from a disk may not read another
html_math_renderer = "mathml"


def write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Browsers draw MathML by themselves, so an equation needs no script and no network."""
    if isinstance(node, nodes.math_block):
        for equation in node.astext().split("\n\n"):
            mathml = convert(equation, display="block")
            translator.body.append(f'<div class="math">{mathml}</div>')
    else:
        translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def skip_bare_attribute(app: Sphinx, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """A class's docstring explains its data, so only methods and properties get entries."""
    is_code = inspect.isfunction(member) or isinstance(member, property | cached_property)
    return None if is_code or inspect.ismethod(member) else True


def hide_constructor(app: Sphinx, what: str, *arguments: Any) -> tuple[str, None] | None:
    """Functions return these classes, and users do not call them."""
    signature = arguments[-2]
    return ("", None) if what == "class" and signature else None


def keep_colon(app: Sphinx, what: str, *arguments: Any) -> None:
    """Napoleon takes what precedes a property's first colon for its type, so give an empty one."""
    lines = arguments[-1]
    if what == "property" and lines:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("autodoc-process-docstring", keep_colon, priority=400)
    app.connect("autodoc-skip-member", skip_bare_attribute)
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
