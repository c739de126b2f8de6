import html
import inspect
import re
import subprocess
import sys
from html.parser import HTMLParser
from importlib import import_module
from urllib.parse import unquote

import pytest

from lowtail.notebook import Notebook, scorecard
from lowtail_app.commands import site
from lowtail_app.course import execute, pages
from lowtail_app.course.contents import PAPERS
from lowtail_app.course.project import notebook_names
from lowtail_app.paths import ROOT
from lowtail_app.site import reference, sources


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.ids = [], [], set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        links = [value for name, value in attributes if name in ("href", "src")]
        # A reference may lead elsewhere, but nothing that the page loads may.
        self.links += [link for link in links if not (tag == "a" and link.startswith("http"))]
        self.ids |= {value for name, value in attributes if name == "id"}


def reachable(folder):
    """Every page that links lead to from the index. No link or anchor may be dead."""
    found, waiting, links = {}, [folder / "index.html"], []
    while waiting:
        if (path := waiting.pop()) not in found:
            found[path] = Page(path.read_text("utf-8"))
            for link in set(found[path].links):
                file, _, anchor = unquote(link).partition("#")
                target = (path.parent / file.partition("?")[0]).resolve() if file else path
                assert target.is_file(), f"{path.name}: {link}"
                if target.suffix == ".html":
                    waiting.append(target)
                    links.append((path.name, target, anchor))
    assert [each for each in links if each[2] and each[2] not in found[each[1]].ids] == []
    return {path.relative_to(folder).as_posix(): page for path, page in found.items()}


@pytest.mark.slow
def test_the_site_builds_with_no_warning_and_holds_everything(tmp_path):
    subprocess.run([sys.executable, "-m", "lowtail.app.site", tmp_path], check=True)
    found = reachable(tmp_path.resolve())

    def text(name):
        return (tmp_path / name).read_text("utf-8")

    docs = [path.relative_to(ROOT).with_suffix(".html") for path in ROOT.glob("docs/**/*.md")]
    assert {path.as_posix() for path in docs} <= set(found)
    lessons = dict.fromkeys(
        re.findall(r'reference internal" href="notebooks/(\d\d)', text("index.html"))
    )
    assert " ".join(lessons) == "00 05 01 02 03 07 09 10 11 06 04 08"
    for name in notebook_names():
        page, cells = text(f"notebooks/{name}.html"), execute.source(name).cells
        marks = "".join("s" if "solution" in c.metadata.get("tags", ()) else " " for c in cells)
        assert page.count('<details class="solution">') == len(marks.split()), name
    assert "svg" in found["notebooks/00_primer.html"].tags
    assert found["gallery.html"].tags.count("img") == len(list(ROOT.glob("figures/*/*.png")))

    rows = scorecard.read(ROOT / "figures/scorecard.csv")
    assert all(f"<h2>{paper}" in text("scorecard.html") for paper in PAPERS.values())
    for verdict, count in rows["verdict"].value_counts().items():
        assert text("scorecard.html").count(f"<td>{verdict}</td>") == count

    page_of = {anchor: name for name, page in found.items() for anchor in page.ids}
    for module in map(import_module, reference.MODULES + reference.RESULTS_IN):
        for name in module.__all__:
            page, thing = text(page_of[f"{module.__name__}.{name}"]), getattr(module, name)
            if callable(thing):
                first_words = re.match(r"[\w ,]*", inspect.getdoc(thing).replace("`", ""))[0]
                assert first_words in re.sub("<.*?>", "", page) and "@private" not in page, name


@pytest.mark.slow
def test_a_warning_fails_the_build_and_leaves_the_earlier_site(tmp_path, monkeypatch, capfd):
    def one_bad_page(folder):
        folder.mkdir()
        (folder / "index.md").write_text("# A page\n\n$\\nosuchthing$ and [this](gone.md)\n")

    monkeypatch.setattr(sources, "gather", one_bad_page)
    (tmp_path / "index.html").write_text("earlier")
    assert "Sphinx found faults" in site.main([str(tmp_path)])
    assert re.search(r"(?s)gone\.md.*nosuchthing", capfd.readouterr().err)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_without_the_tools_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "myst_nb", None)
    assert 'pip install -e ".[docs]"' in site.main([str(tmp_path / "site")])
    assert not (tmp_path / "site").exists()


def test_raw_html_stays_text_in_a_report():
    assert not {"script", "b"} & set(Page(pages.markdown("<script>x</script>\n\n<b>a</b>")).tags)


def test_a_readers_words_show_as_typed():
    typed = "kv = 20, 50%: <b>_a_</b> $x$ &amp;"
    shown = pages.markdown(Notebook("any").literal(typed))
    assert html.unescape(re.sub(r"<[^>]*>", "", shown)).strip() == typed
