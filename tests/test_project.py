"""The package, its lists of dependencies, its data and its docs stay in step."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import lowtail as lt
from lowtail_app.commands.cli import main
from lowtail_app.course import contents, scorecard
from lowtail_app.course.project import notebook_names
from lowtail_app.paths import DATA, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_conda_gets_the_versions_of_the_lock_file():
    text = (ROOT / "environment.yml").read_text("utf-8")
    assert text == runpy.run_path(str(ROOT / "scripts/make_environment.py"))["environment"]()
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    for name in "numpy", "scipy":
        (pin,) = [p for p in yaml.safe_load(text)["dependencies"] if str(p).startswith(f"{name}=")]
        assert pin.replace("=", "==") in lock


def test_the_lock_file_satisfies_the_project():
    lines = (ROOT / "requirements.lock").read_text("utf-8").splitlines()
    pins = [pin for pin in map(Requirement, lines) if not pin.marker or pin.marker.evaluate()]
    locked = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    for need in map(
        Requirement, PROJECT["dependencies"] + EXTRAS["dask"] + EXTRAS["docs"] + EXTRAS["test"]
    ):
        assert locked[canonicalize_name(need.name)] in need.specifier


def test_one_version_and_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert PROJECT["version"] == lt.__version__ == citation["version"]
    assert len(citation["references"]) == 5


def test_every_data_file_is_described():
    described = (DATA / "README.md").read_text("utf-8")
    names = [path.relative_to(DATA).as_posix() for path in DATA.glob("*/*.csv")]
    assert names and [name for name in names if f"`{name}`" not in described] == []


@pytest.mark.slow
def test_the_scripts_make_the_stand_ins(tmp_path):
    for script in DATA.glob("make_*.py"):
        subprocess.run([sys.executable, script, tmp_path], check=True)
    assert sorted(os.listdir(tmp_path)) == sorted(os.listdir(DATA / "stand_in"))
    for path in tmp_path.iterdir():  # an optimiser may stop a hair away on another processor
        shipped = pd.read_csv(DATA / "stand_in" / path.name)
        pd.testing.assert_frame_equal(pd.read_csv(path), shipped, rtol=0.01, obj=path.name)


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8")):
        assert link.startswith("https://") or (page.parent / link).exists(), link


def garbled_by_github(text):
    """It bans one command, and its Markdown takes the backslash from before any punctuation."""
    prose = re.sub(r"(?s)```.*?```|`.*?`", "", text)
    formulas = re.findall(r"(?s)\$\$.+?\$\$|\$.+?\$", prose)
    return [each for each in formulas if re.search(r"\\operatorname|\\[^a-zA-Z ]|\]\(|\*", each)]


@each_page
def test_github_can_show_every_formula(page):
    assert len(garbled_by_github(r"$\operatorname{var}$, $$\{a\}$$, $a\,b$ and $\alpha\ b$")) == 3
    assert garbled_by_github(page.read_text("utf-8")) == []


@pytest.mark.slow
@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys, families_restored):
    """In a recipe, a block of text is also part of what the command before it printed."""
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    scope = {"__name__": "__main__"}
    for info, text in re.findall(r"^```(.+?)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if named := re.fullmatch(r'csv title="(.+)"', info):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif info == "python":
            exec(text, scope)
        elif info == "sh":
            capsys.readouterr()
            for command in re.findall(
                r"(?m)^(?:\.venv/bin/)?lowtail (.*)", text.replace("\\\n", "")
            ):
                assert main(shlex.split(command, comments=True)) == 0, command
        elif page.parent.name == "recipes":
            printed = capsys.readouterr().out
            assert [part for part in text.split("...\n") if part not in printed] == []
    if page.parent.name == "recipes":
        handed_in = re.findall(r"`(\w+/[\w/]+\.(?:svg|csv|html))`", page.read_text("utf-8"))
        assert handed_in and [name for name in handed_in if not (tmp_path / name).exists()] == []


def test_the_index_and_the_readme_give_the_scorecards_verdicts_on_whole_tables():
    rows = scorecard.read(ROOT / "figures/scorecard.csv")
    assert (ROOT / "docs/papers.md").read_text("utf-8") == contents.page(rows)
    readme, entries = (ROOT / "README.md").read_text("utf-8"), contents.judged(rows)
    for name, tables in entries[entries.label.str.startswith("Table")].groupby("notebook"):
        (row,) = re.findall(rf"^\| \[.*notebooks/{name}\.ipynb.*", readme, re.M)
        numbers = tables.label.str.removeprefix("Table ").groupby(tables.verdict, sort=False)
        said = "; ".join(f"{', '.join(labels)}: {verdict}" for verdict, labels in numbers)
        assert row.endswith(f"| {said} |"), said
    lu = entries[entries.paper == "lu"].set_index("label").verdict
    assert list(lu[["Table 3", "Table 4"]]) == ["differs", "differs"]
    for entry in entries.itertuples():
        source = (ROOT / f"notebooks/{entry.notebook}.py").read_text("utf-8")
        assert source.count(f"## {entry.heading}\n") == 1, entry.heading


@pytest.mark.slow
def test_the_wheel_reproduces_a_notebook_outside_the_checkout(tmp_path):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, check=True)

    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "--no-build-isolation", ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = set(archive.namelist())
    assert {f"lowtail_app/_project/notebooks/{name}.py" for name in notebook_names()} <= shipped

    # A new environment that borrows our dependencies, but not our editable Lowtail.
    venv.create(home := tmp_path / "new env")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    python = shutil.which("python", path=paths["scripts"])
    run(sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", wheel)
    with open(os.path.join(paths["purelib"], "borrowed.pth"), "w", encoding="utf-8") as file:
        file.write(sysconfig.get_path("purelib"))
    run(python, "-c", "from lowtail_app.paths import IS_CHECKOUT; assert not IS_CHECKOUT")
    run(python, "-m", "lowtail", "reproduce", "05", "--profile", "quick", "--out", "out")

    def figures(root):
        return sorted(path.name for path in root.glob("figures/05_frw_bearing_cage/*"))

    assert figures(tmp_path / "out") == figures(ROOT)
    assert "reproduced" in (tmp_path / "out/figures/scorecard.csv").read_text("utf-8")


def test_the_readme_gives_the_coverage_of_the_stored_study():
    rows = pd.read_csv(DATA / "results/which_interval.csv", index_col="method").query(
        "truth == family"
    )
    covered = 100 * (1 - (rows["above"] + rows["below"]) / rows["answered"])
    readme, ours = (ROOT / "README.md").read_text("utf-8"), covered["calibrated"]
    assert f"{ours.min():.1f}–{ours.max():.1f}%" in readme and f"{covered.min():.1f}%" in readme


def test_the_readme_shows_what_its_first_example_prints(capsys):
    readme = (ROOT / "README.md").read_text("utf-8")
    shown = re.search(r"```text\n(Design limit.*?)```", readme, re.S)[1]
    assert main(["fit", str(DATA / "real/ball_bearing.csv"), "--quantile", "10%"]) == 0
    printed = capsys.readouterr().out
    first, last = shown.split("...\n")
    assert printed.startswith(first) and last in printed
