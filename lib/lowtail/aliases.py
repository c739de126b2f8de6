"""Names that lead elsewhere: released import paths that have moved, and imports that can wait."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    "lowtail.analysis.charts": "lowtail_app.analysis.report.charts",
    "lowtail.analysis.comparison": "lowtail_app.analysis.report.comparison",
    "lowtail.analysis.levels": "lowtail_app.analysis.report.by_level",
    "lowtail.analysis.risk_curve": "lowtail_app.analysis.report.risk_curve",
    "lowtail.analysis.wording": "lowtail_app.analysis.output.wording",
    "lowtail.app.analysis": "lowtail.analysis",
    "lowtail.app.charts": "lowtail_app.analysis.report.charts",
    "lowtail.app.cli": "lowtail_app.commands.cli",
    "lowtail.app.comparison": "lowtail_app.analysis.report.comparison",
    "lowtail.app.execute": "lowtail_app.course.execute",
    "lowtail.app.notebook": "lowtail_app.course.context",
    "lowtail.app.ownership": "lowtail_app.commands.ownership",
    "lowtail.app.project": "lowtail_app.course.project",
    "lowtail.app.reading": "lowtail.reading",
    "lowtail.app.site": "lowtail_app.commands.site",
    "lowtail.app.student": "lowtail_app.commands.student",
    "lowtail.app.wording": "lowtail_app.analysis.output.wording",
    "lowtail.base.paths": "lowtail_app.paths",
    "lowtail.display": "lowtail.base.display",
    "lowtail.inference.family_check": "lowtail.family_check",
    "lowtail.inference.fitting": "lowtail.fitting",
    "lowtail.inference.intervals.bands": "lowtail.intervals.bands",
    "lowtail.inference.intervals.calibration": "lowtail.calibration",
    "lowtail.inference.intervals.interval": "lowtail.intervals.interval",
    "lowtail.inference.regression.hypotheses": "lowtail.covariates.hypotheses",
    "lowtail.inference.regression.model": "lowtail.covariates.model",
    "lowtail.inference.resampling.bootstrapping": "lowtail.bootstraps.refitting",
    "lowtail.inference.targets": "lowtail.targets",
    "lowtail.notebook.context": "lowtail_app.course.context",
    "lowtail.notebook.scorecard": "lowtail_app.course.scorecard",
    "lowtail.standard": "lowtail.families.standard",
    "lowtail.study.stored": "lowtail_app.course.stored",
    "lowtail.style": "lowtail.plots.style",
    # Only the pickles of release b0a29d2 name these.
    "lowtail.inference.estimation": "lowtail.base.old_pickles",
    "lowtail.inference.peak": "lowtail.base.old_pickles",
    "lowtail.inference.regression.formulas": "lowtail.base.old_pickles",
    "lowtail.inference.regression.orthogonal": "lowtail.base.old_pickles",
    "lowtail.inference.resampling.weights": "lowtail.base.old_pickles",
}
GONE = "lowtail.app.", "lowtail.inference."
EMPTIED = {old.rpartition(".")[0] for old in MOVED if old.startswith(GONE)}
"""These folders are gone, but paths in `MOVED` lead through them."""
SLOW_TO_IMPORT = {
    "design_limit": "lowtail.limits",
    "failure_modes": "lowtail.modes",
    "read_sample": "lowtail.reading",
    "regression": "lowtail.covariates.model",
    "tail_bound": "lowtail.nonparametric",
    "turnbull": "lowtail.nonparametric",
}


class Redirect(MetaPathFinder, Loader):
    """Answers the import of an old path with the module at the new one."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name in MOVED or name in EMPTIED:
            return ModuleSpec(name, self, is_package=name in EMPTIED)
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """`python -m` asks for this, and so runs the module at the new path."""
        program = f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')"
        return compile(program, name, "exec")


def on_first_use(name: str) -> Any:
    """An attribute of `lowtail` that is not imported with it."""
    if name in SLOW_TO_IMPORT:
        return getattr(import_module(SLOW_TO_IMPORT[name]), name)
    if f"lowtail.{name}" in MOVED:
        return import_module(f"lowtail.{name}")
    raise AttributeError(f"module 'lowtail' has no attribute {name!r}")


sys.meta_path.insert(0, Redirect())
