"""The rules of the package that import-linter cannot see."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from importlib import import_module

import grimp
import pytest

import lowtail
from lowtail.aliases import MOVED
from lowtail_app.paths import ROOT

TREES = {
    path.relative_to(ROOT / folder).as_posix(): ast.parse(path.read_text("utf-8"))
    for folder in ("lib", "app")
    for path in (ROOT / folder).rglob("*.py")
}


def borrowed_private_names(tree):
    """Underscore names that are imported, or read without being defined here."""
    own, used = {"_replace"}, set()  # a NamedTuple's method is public
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
        elif isinstance(node, ast.Attribute):
            (own if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            used.update(alias.name for alias in node.names)
    return {name for name in used - own if name.startswith("_") and not name.endswith("__")}


def test_no_module_touches_anothers_underscore_names():
    assert borrowed_private_names(ast.parse("from a import _b; c._d")) == {"_b", "_d"}
    found = {name: borrowed_private_names(tree) for name, tree in TREES.items()}
    del found[
        "lowtail_app/reading/files/workbooks.py"
    ]  # openpyxl has no public way to its XML parser
    assert {name: names for name, names in found.items() if names} == {}


def test_no_two_classes_share_a_name():
    nodes = (node for tree in TREES.values() for node in tree.body)
    classes = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


def test_an_init_only_hands_on_names():
    for name, tree in TREES.items():
        if name.endswith("__init__.py"):
            logic = ast.FunctionDef | ast.ClassDef | ast.Call
            assert not any(isinstance(node, logic) for node in ast.walk(tree)), name


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_is_the_new_module_and_no_copy(old):
    assert import_module(old) is import_module(MOVED[old])


def test_importing_lowtail_loads_no_pandas_plotting_or_jupyter():
    code = "import sys, lowtail; assert not {'pandas', 'matplotlib', 'IPython'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def module_of(name):
    return name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("lowtail", cache_dir=None)
    needs = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert sum(map(len, needs.values())) > 300
    graphlib.TopologicalSorter(needs).prepare()  # which raises if there is a circle


def test_the_statistics_work_without_the_program():
    handed_on = {"lowtail.__main__", "lowtail.analysis", "lowtail.notebook", "lowtail.reading"}
    handed_on.add("lowtail.study.checkpoints")
    modules = {module_of(name) for name in TREES if name.startswith("lowtail/")} - handed_on
    code = f"""
import sys
sys.modules["lowtail_app"] = None  # so that importing it fails
import {", ".join(modules)}
sample = lowtail.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95])
assert 0 < lowtail.design_limit(sample, 0.1, rng=0).lower < 31
assert len(lowtail.study.run(lambda rng: dict(x=rng.random()), [dict()], 3, workers=1)) == 3
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_docs_and_notebooks_import_only_real_modules():
    paths = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("notebooks/*.py")]
    text = "\n".join(path.read_text("utf-8") for path in paths)
    real = set(map(module_of, TREES))
    named = set(re.findall(r"(?m)^\s*(?:from|import) (lowtail[\w.]*)", text))
    for names in re.findall(r"(?m)^from lowtail import (.*)", text):
        named |= {f"lowtail.{name}" for name in names.split(", ") if name not in lowtail.__all__}
    assert "lowtail.calibration" in named and named - real == set()


def test_a_constant_has_one_meaning():
    constants = Counter(
        target.id
        for tree in TREES.values()
        for node in tree.body
        if isinstance(node, ast.Assign | ast.AnnAssign)
        for target in ast.walk(node)
        if isinstance(target, ast.Name)
        and isinstance(target.ctx, ast.Store)
        and target.id.isupper()
    )
    assert [name for name, count in constants.items() if count > 1] == []


def repeats_by_a_truth(node):
    """As in `"s" * (n > 1)`, where an `if` is plainer. A count, as in `[""] * n`, is fine."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.JoinedStr) or type(getattr(node.left, "value", 0)) is str
    is_truth = isinstance(node.right, ast.Compare | ast.BoolOp)
    is_truth |= ast.unparse(node.right).startswith(("not ", "bool(", "any(", "all(", "isinstance("))
    return is_text or (is_truth and isinstance(node.left, ast.List | ast.ListComp | ast.Tuple))


def test_no_text_is_multiplied_by_a_boolean():
    for faulty in '"s" * plural', '["a"] * (n > 1)':
        assert repeats_by_a_truth(ast.parse(faulty, mode="eval").body)
    nodes = ((name, node) for name, tree in TREES.items() for node in ast.walk(tree))
    assert [(name, node.lineno) for name, node in nodes if repeats_by_a_truth(node)] == []


def branch_points(function):
    """Ruff's count of complexity leaves out `and`, `or` and conditional expressions."""
    kinds = ast.If | ast.IfExp | ast.For | ast.While | ast.comprehension | ast.ExceptHandler
    nodes = list(ast.walk(function))
    joins = sum(len(node.values) - 1 for node in nodes if isinstance(node, ast.BoolOp))
    return joins + sum(isinstance(node, kinds) for node in nodes)


def test_no_function_is_a_thicket():
    counts = {
        f"{name}: {node.name}": branch_points(node)
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
    }
    assert {name: count for name, count in counts.items() if count > 20} == {}
