"""Sphinx's settings. The pages load nothing from a network."""

import inspect
from pathlib import Path
from typing import Any

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

from lowtail import __version__
from lowtail_app.site.formulas import draw_display, draw_inline

project, author, release = "Lowtail", "The Lowtail developers", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # the committed notebooks are the run that was checked
nb_render_markdown_format = "myst"  # so that computed prose has its formulas and tables
nb_code_prompt_show, nb_code_prompt_hide = "Show the {type}", "Hide the {type}"

default_role = "code"
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autosummary_generate = False
python_maximum_signature_line_length = 70
toc_object_entries_show_parents = "hide"
napoleon_use_rtype = False

html_theme = "sphinx_book_theme"
html_title = f"Lowtail {__version__}"
html_math_renderer = "svg"
html_static_path = [str(Path(__file__).with_name("static"))]
html_css_files = ["lowtail.css"]
html_show_copyright = html_copy_source = html_use_index = False
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options: dict[str, Any] = {"use_download_button": False, "home_page_in_toc": True}
html_theme_options["navbar_persistent"] = []  # the sidebar has a search already


def _is_internal(app: Sphinx, what: str, name: str, member: Any, *_: Any) -> bool | None:
    is_marked = callable(member) and "@private" in (inspect.getdoc(member) or "")
    return True if is_marked or name == "most_rows_shown" else None


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("svg", (draw_inline, None), (draw_display, None))
    app.connect("autodoc-skip-member", _is_internal)
