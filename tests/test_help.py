"""What `help()` shows: every public call lists its parameters, and its examples are true."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

from lowtail_app.site.reference import MODULES, RESULTS_IN


def is_public(name, method):
    marked = "@private" in (inspect.getdoc(method) or "")
    return name[0] != "_" and hasattr(method, "__name__") and not marked


def public_calls():
    for module in map(import_module, MODULES + RESULTS_IN):
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(thing):
                yield thing
            elif inspect.isclass(thing) and not issubclass(thing, Exception):
                methods = inspect.getmembers(thing, inspect.isroutine)
                yield from (method for name, method in methods if is_public(name, method))


CALLS = {f"{call.__module__}.{call.__qualname__}": call for call in public_calls()}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_explains_each_parameter_and_its_result(name):
    signature, text = inspect.signature(CALLS[name]), inspect.getdoc(CALLS[name])
    listed = re.findall(r"^\**([\w, ]+?)(?: : .*)?\n    \S", text, re.M)
    assert signature.parameters.keys() - {"self"} <= set(", ".join(listed).split(", "))
    assert signature.return_annotation is None or "Returns\n-------" in text


def test_the_examples_run():
    runner, examples = doctest.DocTestRunner(), 0
    for thing in {*CALLS.values(), import_module("lowtail").Sample}:
        for test in doctest.DocTestFinder(recurse=False).find(thing, globs={}):
            examples += runner.run(test).attempted > 0
    assert runner.failures == 0 and examples >= 15
