"""A report's notebook as one HTML page, without its code. It needs no script and no network."""

import re
from html import escape, unescape

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from lowtail_app.analysis.output.pieces import WARNING_STYLE

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 58rem; margin: 0 auto;
       padding: 1rem 1.2rem 4rem; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.25 } h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd }
img { max-width: 100%; height: auto } .anchor-link { display: none }
pre, code { font: 13px/1.4 ui-monospace, "DejaVu Sans Mono", monospace }
pre { margin: .6rem 0; padding: .6rem .8rem; white-space: pre-wrap }
.to-paste { background: #f6f7f9; user-select: all }
.output { overflow-x: auto; margin: .6rem 0 }
table { border-collapse: collapse; border: 0; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { border: 0; border-bottom: 1px solid #e4e4e4; padding: .2rem .6rem; text-align: right }
td:first-child, th:first-child { text-align: left } thead th { border-color: #888 }
details { margin: 1rem 0; padding-left: .8rem; border-left: 3px solid #ddd }
summary { cursor: pointer; color: #0173b2 }
@media print {
  body { font-size: 11pt; padding: 0 } details:not([open]) { display: none }
  .output { overflow-x: visible } img { max-width: 75% }
  h1, h2, h3, summary, p:has(+ table), thead, .output:has(> img) { break-after: avoid }
  h1, h2, h3, p:has(+ table), img, tr, pre, .warning { break-inside: avoid }
}
"""


class _Renderer(IPythonRenderer):
    def text(self, text: str) -> str:
        return escape(unescape(text))  # Notebook.literal writes punctuation as entities

    def inline_html(self, html: str) -> str:
        return "" if html in ("<span>", "</span>") else escape(html)  # see Notebook.literal

    def block_html(self, html: str) -> str:
        return f"<p>{escape(html)}</p>"


def markdown(text: str) -> str:
    """Raw HTML stays text."""
    return f'<div class="prose">{MarkdownWithMath(_Renderer(escape=True)).render(text)}</div>'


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


def render(notebook: NotebookNode, title: str) -> str:
    """A cell that is tagged `hide-output` is folded away, under the heading before it."""
    parts, heading = list[str](), ""
    for cell in notebook.cells:
        outputs = [f'<div class="output">{_output(each)}</div>' for each in cell.get("outputs", ())]
        if cell.cell_type == "markdown":
            parts.append(markdown(cell.source))
            heading = cell.source.lstrip("# ")
        elif "hide-output" in cell.metadata.get("tags", ()):
            parts[-1:] = [f"<details><summary>{escape(heading)}</summary>", *outputs, "</details>"]
        else:
            parts += outputs
    head = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head>"
    )
    return "\n".join([head, "<body>", *parts, "</body></html>", ""])
