"""An executed notebook as one HTML page that needs no script and no network."""

import re
from functools import cache
from html import escape, unescape

import ziamath
from nbconvert.filters.highlight import Highlight2HTML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from lowtail_app.analysis.output.pieces import WARNING_STYLE

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 58rem; margin: 0 auto;
       padding: 1rem 1.2rem 4rem; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.25 } h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd }
a { color: #0173b2 } nav { padding: .5rem 0; border-bottom: 1px solid #ddd }
nav a { margin-right: 1.2rem } img { max-width: 100%; height: auto } .anchor-link { display: none }
pre, code { font: 13px/1.4 ui-monospace, "DejaVu Sans Mono", monospace }
pre { margin: .6rem 0; padding: .6rem .8rem; overflow-x: auto }
.highlight pre { background: #f6f7f9; border-left: 3px solid #0173b2 }
.highlight :is(.k, .kn, .kc, .ow) { color: #015a8c; font-weight: 600 }
.highlight :is(.s1, .s2, .sa, .sd) { color: #02704f } .highlight .c1 { color: #666 }
.output, .formula { overflow-x: auto; margin: .6rem 0 }
.prose table { display: block; overflow-x: auto }
.output pre { white-space: pre-wrap }
.formula { display: block; text-align: center }
table { border-collapse: collapse; border: 0; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { border: 0; border-bottom: 1px solid #e4e4e4; padding: .2rem .6rem; text-align: right }
tbody th, td:first-child, th:first-child, .prose td, .prose th { text-align: left }
thead tr:last-child th, thead th[colspan] { border-color: #888 }
thead th[colspan] { text-align: center; border-left: .6rem solid #fff }
tbody th { font-weight: 500 } .glued { white-space: nowrap }
table:has(td:nth-of-type(13)) :is(th, td) { padding-inline: .3rem }
details { margin: .6rem 0; padding-left: .8rem; border-left: 3px solid #ddd }
summary { cursor: pointer; color: #0173b2 } .code summary { font-size: 13px; color: #666 }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1rem }
figure { margin: 0 } figcaption { font-size: 13px; color: #555 }
.to-paste { background: #f6f7f9; user-select: all }
@media print {
  body { font-size: 11pt; padding: 0 } details:not([open]) { display: none }
  .output { overflow-x: visible } .output:has(> img) { break-after: avoid }
  img { max-width: 75% }
  h1, h2, h3, summary, p:has(+ table), thead { break-after: avoid; break-inside: avoid }
  img, tr, pre, .warning { break-inside: avoid }
}
"""


@cache
def _formula(latex: str, inline: bool) -> str:
    ziamath.config.svg2 = False  # no shared glyph ids, which would clash between formulas
    ziamath.config.precision = 2
    formula = ziamath.Latex(" ".join(latex.split()), size=17, inline=inline)
    style = f"vertical-align: {formula.getyofst() - 1:.1f}px"
    label = f'<svg role="img" aria-label="{escape(latex)}" style="{style}" '
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", formula.svg()).replace("<svg ", label, 1)
    return svg if inline else f'<span class="formula">{svg}</span>'


class _Renderer(IPythonRenderer):
    def text(self, text: str) -> str:
        return escape(unescape(text))  # Notebook.literal writes punctuation as entities

    def inline_math(self, body: str) -> str:
        return _formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return _formula(body, inline=False)

    def inline_html(self, html: str) -> str:
        return "" if html in ("<span>", "</span>") else escape(html)  # see Notebook.literal

    def block_html(self, html: str) -> str:
        return f"<p>{escape(html)}</p>"


def markdown(text: str) -> str:
    """Formulas become SVG, and raw HTML stays text."""
    html = str(MarkdownWithMath(_Renderer(escape=True)).render(text))
    # A browser would break the line between a formula and the punctuation that follows it.
    html = re.sub(r"(?s)<svg .*?</svg>[.,:;)]*", r'<span class="glued">\g<0></span>', html)
    return f'<div class="prose">{html}</div>'


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        shown = output.metadata.get("image/png", {})
        size = f' width="{shown["width"]}"' if "width" in shown else ""
        source = "data:image/png;base64," + "".join(data["image/png"].split())
        return f'<img src="{source}" alt="{escape(shown.get("alt", "figure"))}"{size}>'
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    if "text/html" in data:
        html = re.sub(r"<style.*?</style>", "", data["text/html"], flags=re.DOTALL)
        return html.replace("<p>Warning: ", f'<p class="warning" style="{WARNING_STYLE}">Warning: ')
    return f"<pre>{escape(output.get('text', data.get('text/plain', '')))}</pre>"


def body(notebook: NotebookNode, show_code: bool) -> str:
    """The cells in order, with solutions, `hide-input` code and `hide-output` results folded."""
    highlight, parts, folded = Highlight2HTML(pygments_lexer="python"), [], False
    for cell in notebook.cells:
        is_solution = "solution" in cell.metadata.get("tags", ())
        if is_solution != folded:
            parts.append("<details><summary>Solution</summary>" if is_solution else "</details>")
        folded = is_solution
        if cell.cell_type == "markdown":
            parts.append(markdown(cell.source))
        elif cell.cell_type == "code":
            if show_code and "hide-input" in cell.metadata.get("tags", ()):
                code = highlight(cell.source)
                parts.append(f'<details class="code"><summary>Code</summary>{code}</details>')
            elif show_code:
                parts.append(highlight(cell.source))
            outputs = [f'<div class="output">{_output(output)}</div>' for output in cell.outputs]
            if "hide-output" in cell.metadata.get("tags", ()) and not show_code:
                # The heading before it becomes the fold's own name.
                summary = f"<details><summary>{re.sub('<.*?>|¶|&#182;', '', parts.pop())}</summary>"
                outputs = [summary, *outputs, "</details>"]
            parts += outputs
    return "\n".join([*parts, "</details>"] if folded else parts)


def page(title: str, content: str) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head>\n"
        f"<body>\n{content}\n</body></html>\n"
    )


def render(notebook: NotebookNode, title: str, show_code: bool = False) -> str:
    return page(title, body(notebook, show_code))
