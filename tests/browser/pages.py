"""`make pages`: open the site and some reports in headless Chromium, and fail on visible faults.

It takes the site's folder, which it serves on this machine alone. The browser is the one that
CHROMIUM names, or else one on the PATH. Printed reports are read by Poppler's pdftotext.
"""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import redirect_stdout
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit

from lowtail_app.commands.cli import main
from lowtail_app.paths import DATA

WIDTHS = (1280, 400)
REPORTS = {
    "real/insulating_fluid.csv": "--covariate kv:log --at kv=20 --at kv=30",
    "real/mice.csv": "--by grp --method likelihood",
}
FAULTS = r"""async () => {
    document.querySelectorAll("details").forEach(fold => fold.open = true);
    await Promise.allSettled([...document.images].map(i => (i.loading = "eager", i.decode())));
    const faults = [];
    for (const image of document.images)
        if (!image.naturalWidth) faults.push(`a broken image, ${image.alt}`);
    for (const formula of document.querySelectorAll(".formula"))
        if (!formula.querySelector("svg")?.getBBox().width) faults.push("an empty formula");
    const copy = (document.querySelector("article") ?? document.body).cloneNode(true);
    copy.querySelectorAll("code, pre, script, style").forEach(code => code.remove());
    const raw = copy.textContent.match(/\$[^$]+\$|\\[a-zA-Z]{2,}|&#\d+;/);
    if (raw) faults.push(`an unrendered formula or entity, ${raw[0]}`);
    const over = document.documentElement.scrollWidth - document.documentElement.clientWidth;
    if (over > 0) faults.push(`${over} pixels of sideways overflow`);
    for (const signature of document.querySelectorAll(".sig"))
        if (signature.scrollWidth > signature.clientWidth + 1) faults.push("a signature too wide");
    return faults;
}"""
BAD_PAGE = """<script>console.error("told")</script><img src="none.png"><a href="#nowhere"></a>
<div style="width: 3000px">$x^2$</div><span class="formula"></span>
<h2 style="break-after: page !important">Stranded</h2><p>Its text</p>"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        if self.path == "/favicon.ico":  # the browser asks, though no page does
            self.send_response(204)
            self.end_headers()
        else:
            super().do_GET()


class Visitor:
    """Opens pages, and keeps their faults, their anchors and their links."""

    def __init__(self, browser, folder, address):
        self.page, self.folder, self.address = browser.new_page(), folder, address
        self.found, self.anchors, self.links, self.name = [], {}, set(), ""
        self.page.on("console", lambda said: said.type == "error" and self.fault(said.text))
        self.page.on("pageerror", self.fault)
        self.page.route(lambda url: not url.startswith(address), self.refuse)

    def fault(self, what):
        self.found.append(f"{self.name}: {what}")

    def refuse(self, route):
        self.fault(f"it needs a network, for {route.request.url}")
        route.abort()

    def visit(self, name):
        self.name = name
        self.page.goto(f"{self.address}/{name}")
        for width in WIDTHS:
            self.page.set_viewport_size({"width": width, "height": 900})
            for fault in self.page.evaluate(FAULTS):
                self.fault(f"at {width} pixels, {fault}")
        self.anchors[name] = set(self.each("[id]", "id")) | {""}
        self.links |= {(name, to) for to in self.each("a", "href") if to.startswith(self.address)}

    def each(self, selector, attribute):
        return self.page.eval_on_selector_all(selector, f"all => all.map(one => one.{attribute})")

    def follow_links(self):
        for page, link in sorted(self.links):
            self.name = page
            name, anchor = unquote(urlsplit(link).path[1:]), unquote(urlsplit(link).fragment)
            if not (self.folder / name).is_file() or anchor not in self.anchors.get(name, {""}):
                self.fault(f"a dead link to {name}#{anchor}")

    def search(self, word, expected):
        self.name = "the search"
        self.page.goto(f"{self.address}/site/search.html?q={word}")
        self.page.get_by_text("Search finished").wait_for()
        results = " ".join(self.each("#search-results a", "href"))
        for name in (name for name in expected if name not in results):
            self.fault(f"{word} does not find {name}")

    def print_out(self, name):
        """No page may end with a heading or a table's caption, on either size of paper."""
        self.name = name
        self.page.goto(f"{self.address}/{name}")
        leads = {text.strip("¶ ") for text in self.each("h2, h3, p:has(+ table)", "textContent")}
        for paper in "A4", "Letter":
            margin = dict.fromkeys(["top", "bottom", "left", "right"], "15mm")
            pdf = self.page.pdf(format=paper, margin=margin)
            text = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=pdf).decode()
            for sheet in filter(str.strip, text.split("\f")):
                # A figure has no text, so a heading that stands over one is still the last line.
                if (last := sheet.strip().splitlines()[-1].strip()) in leads:
                    self.fault(f"on {paper} paper, '{last}' is stranded")


def check(folder, executable):
    from playwright.sync_api import sync_playwright

    for file, options in REPORTS.items():
        with redirect_stdout(StringIO()):
            out = str(folder / Path(file).stem)
            assert main(["report", str(DATA / file), *options.split(), "--out", out]) == 0
    names = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*.html"))]
    names = [name for name in names if "/_static/" not in name]
    (folder / "bad.html").write_text(BAD_PAGE)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        trial, visitor = (
            Visitor(browser, folder, f"http://127.0.0.1:{server.server_port}") for _ in range(2)
        )
        trial.visit("bad.html")
        trial.follow_links()
        kinds = ["told", "broken", "empty", "unrendered", "overflow", "dead link"]
        if shutil.which("pdftotext"):
            trial.print_out("bad.html")
            kinds.append("stranded")
            for name in (name for name in names if name.endswith("/report.html")):
                visitor.print_out(name)
        else:
            print("Printing is not checked: pdftotext is not on the PATH")
        assert all(kind in " ".join(trial.found) for kind in kinds), trial.found
        for name in names:
            visitor.visit(name)
        visitor.follow_links()
        visitor.search("Turnbull", ["02_risk_curve_boundaries", "docs/methods", "lowtail.turnbull"])
    print("\n".join(visitor.found) or f"{len(names)} pages show no fault")
    return bool(visitor.found)


if __name__ == "__main__":
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        print("Skipped: no Chromium is on the PATH. Install one, or name it in CHROMIUM")
        sys.exit(0)
    with TemporaryDirectory() as folder:
        shutil.copytree(sys.argv[1], Path(folder) / "site")
        sys.exit(check(Path(folder), executable))
