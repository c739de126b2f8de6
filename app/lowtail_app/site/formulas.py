"""Formulas are drawn as SVG while the site is built, so that a page needs no script for them."""

import re
from functools import cache
from html import escape

import ziamath
from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator


@cache
def as_svg(latex: str, inline: bool) -> str:
    ziamath.config.svg2 = False  # no shared glyph ids, which would clash between formulas
    ziamath.config.precision = 2
    formula = ziamath.Latex(latex, size=17, inline=inline, color="currentColor")
    style = f"vertical-align: {formula.getyofst() - 1:.1f}px"
    label = f'<svg role="img" aria-label="{escape(latex)}" style="{style}" '
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", formula.svg()).replace("<svg ", label, 1)


def _drawn(node: nodes.Element, inline: bool) -> str:
    latex = " ".join(node.astext().split())
    if unknown := re.search(r"\\[A-Za-z]+", convert(latex)):  # it would be drawn as it is spelt
        getLogger(__name__).warning("a formula has the unknown %s", unknown[0], location=node)
    return as_svg(latex, inline)


def draw_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(f'<span class="formula">{_drawn(node, inline=True)}</span>')
    raise nodes.SkipNode


def draw_display(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{_drawn(node, inline=False)}</div>')
    raise nodes.SkipNode
