"""Names that lead elsewhere: documented import paths that have moved, and imports that can wait."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "lowtail.analysis.charts": "lowtail.analysis.report.charts",
    "lowtail.analysis.comparison": "lowtail.analysis.report.comparison",
    "lowtail.analysis.levels": "lowtail.analysis.report.by_level",
    "lowtail.analysis.risk_curve": "lowtail.analysis.report.risk_curve",
    "lowtail.analysis.wording": "lowtail.analysis.output.wording",
    "lowtail.app.analysis": "lowtail.analysis",
    "lowtail.app.charts": "lowtail.analysis.report.charts",
    "lowtail.app.comparison": "lowtail.analysis.report.comparison",
    "lowtail.app.notebook": "lowtail.notebook.context",
    "lowtail.app.reading": "lowtail.reading",
    "lowtail.app.wording": "lowtail.analysis.output.wording",
    "lowtail.calibration": "lowtail.inference.intervals.calibration",
    "lowtail.designs": "lowtail.inference.simulation.designs",
    "lowtail.display": "lowtail.base.display",
    "lowtail.standard": "lowtail.families.standard",
    "lowtail.style": "lowtail.plots.style",
}
SLOW_TO_IMPORT = {
    "design_limit": "lowtail.limits",
    "failure_modes": "lowtail.modes",
    "read_sample": "lowtail.reading",
    "regression": "lowtail.inference.regression.model",
    "tail_bound": "lowtail.nonparametric",
    "turnbull": "lowtail.nonparametric",
}


class Redirect(MetaPathFinder, Loader):
    """Answers the import of an old path with the module at the new one."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def on_first_use(name: str) -> Any:
    """An attribute of `lowtail` that is not imported with it."""
    if name in SLOW_TO_IMPORT:
        return getattr(import_module(SLOW_TO_IMPORT[name]), name)
    if f"lowtail.{name}" in MOVED:
        return import_module(f"lowtail.{name}")
    raise AttributeError(f"module 'lowtail' has no attribute {name!r}")


sys.meta_path.insert(0, Redirect())
