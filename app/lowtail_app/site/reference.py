"""The library's reference: a page for each public name, under a page for its module."""

import inspect
from importlib import import_module

MODULES = (
    "lowtail",
    "lowtail.plots",
    "lowtail.planning",
    "lowtail.prediction",
    "lowtail.nonparametric",
    "lowtail.calibration",
    "lowtail.study",
    "lowtail.bivariate",
    "lowtail.logistic",
    "lowtail.selection",
    "lowtail.notebook",
)
RESULTS_IN = (
    "lowtail.limits",
    "lowtail.nonparametric.tail",
    "lowtail.family_check",
    "lowtail.covariates.model",
    "lowtail.covariates.hypotheses",
    "lowtail.modes",
)
"""These modules hold the classes of further results, which nobody needs to import."""


def pages() -> dict[str, str]:
    """Each page's text, under its file's name. Those that list others come first."""
    lists, entries = {}, dict[str, str]()
    for title, modules in [*((name, [name]) for name in MODULES), ("Other results", RESULTS_IN)]:
        names = [f"{module}.{name}" for module in modules for name in import_module(module).__all__]
        about = inspect.getdoc(import_module(title)) if title in MODULES else "What calls return."
        lists[title.replace(" ", "_")] = _listing(title, about or "", names)
        entries |= {_file(name): _entry(name) for name in names if callable(_named(name))}
    return {f"{name}.rst": text for name, text in (lists | entries).items()}


def _named(name: str) -> object:
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def _file(name: str) -> str:
    """Some systems take `Fit` and `fit` for one file."""
    return f"names/{name}{'-class' if inspect.isclass(_named(name)) else ''}"


def _heading(text: str) -> str:
    return f"{text}\n{''.ljust(len(text), '=')}\n"


def _listing(title: str, about: str, names: list[str]) -> str:
    calls = [name for name in names if callable(_named(name))]
    lines = [_heading(title), about, "", ".. autosummary::", "   :nosignatures:", ""]
    lines += [f"   ~{name}" for name in calls]
    lines += ["", ".. toctree::", "   :hidden:", "", *(f"   {_file(name)}" for name in calls), ""]
    for name in (name for name in names if name not in calls):
        lines += [f".. py:data:: {name}", "", f"   {_about_a_constant(_named(name))}", ""]
    return "\n".join(lines)


def _about_a_constant(value: object) -> str:
    if isinstance(value, dict):
        return f"An entry for each of {', '.join(f'`{key}`' for key in value)}."
    return "A colour of the figures' palette, as its shares of red, green and blue."


def _entry(name: str) -> str:
    thing, (module, _, own) = _named(name), name.rpartition(".")
    if not inspect.isclass(thing):
        directive = f".. autofunction:: {own}"
    elif issubclass(thing, Exception):
        directive = f".. autoexception:: {own}"
    else:
        directive = (
            f".. autoclass:: {own}\n   :members:\n   :inherited-members:\n   :undoc-members:"
        )
        if "Parameters\n" not in (thing.__doc__ or ""):  # a result, which only Lowtail makes
            directive = directive.replace(own, f"{own}()", 1)
    return f"{_heading(own)}\n.. currentmodule:: {module}\n\n{directive}\n"
