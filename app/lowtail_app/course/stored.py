"""Stored studies: the summary of a long run, with enough of its beginning to check it by.

`NAME.csv` is the summary. `NAME.json` holds `version`, `command`, `seed`, `trials`, `cells`, the
summary's `sha256`, `draws`, and `beginning`: each cell's mean results over its first `head` trials.
"""

import hashlib
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lowtail import __version__
from lowtail.base.randomness import generator
from lowtail.study.runner import Cell, describe
from lowtail_app.writing import write

STUDY_VERSION = 1
DRAWS_BEFORE_NUMPY_2_5 = "9096f187c9badbae"
"""What `draws` gave wherever a study was stored without it."""


class StaleStudyError(RuntimeError):
    """A stored study is not what the notebook's code and design would now give."""


@dataclass(frozen=True)
class StoredStudy:
    name: str
    cells: Sequence[Cell]
    trials: int
    seed: int
    head: int
    command: str

    def write(self, folder: Path, results: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
        text = summary.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        record = self._design() | {"sha256": _digest(text), "draws": draws()}
        record["lowtail_version"] = __version__
        record["beginning"] = self._beginning(results)
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(item)}" for key, item in record.items())
        folder.mkdir(parents=True, exist_ok=True)
        for suffix, content in ("csv", text), ("json", "{\n" + lines + "\n}\n"):
            write(folder / f"{self.name}.{suffix}", content)
        return pd.read_csv(io.StringIO(text))

    def read(self, folder: Path, rerun: pd.DataFrame | None) -> pd.DataFrame:
        """The summary, once the design, and the `rerun` beginning if given, are found to match."""
        record = self._record(folder)
        text = self._text(folder, "csv")
        for key, value in self._design().items():
            if key != "command" and record.get(key) != value:
                raise self._stale(f"was run with another value of `{key}`")
        if record["sha256"] != _digest(text):
            raise self._stale("has a summary that was changed after the run")
        if rerun is not None:
            self.confirms(folder, rerun)
        return pd.read_csv(io.StringIO(text))

    def confirms(self, folder: Path, rerun: pd.DataFrame) -> bool:
        """Whether `rerun` begins as stored. Only another NumPy's draws excuse a difference."""
        record = self._record(folder)
        for column, means in self._beginning(rerun).items():
            fresh, stored = np.array(means, float), np.array(record["beginning"].get(column), float)
            # Loose enough for another processor's rounding, and for nothing else.
            same = np.isclose(fresh, stored, rtol=1e-3, atol=1e-6, equal_nan=True)
            if same.all():
                continue
            if record.get("draws", DRAWS_BEFORE_NUMPY_2_5) != draws():
                return False
            cell = describe(self.cells[int(same.argmin())])
            raise self._stale(f"no longer begins as stored: `{column}` differs in {cell}")
        return True

    def _record(self, folder: Path) -> dict[str, Any]:
        return json.loads(self._text(folder, "json"))

    def _text(self, folder: Path, suffix: str) -> str:
        try:
            return (folder / f"{self.name}.{suffix}").read_text("utf-8")
        except FileNotFoundError:
            raise self._stale("has not been run") from None

    def _design(self) -> dict[str, Any]:
        return {
            "version": STUDY_VERSION,
            "command": self.command,
            "seed": self.seed,
            "trials": self.trials,
            "head": self.head,
            "cells": [json.loads(describe(cell)) for cell in self.cells],
        }

    def _beginning(self, results: pd.DataFrame) -> dict[str, list[float | None]]:
        first, levels = results[results["trial"] < self.head], list(self.cells[0])
        values = first.drop(columns=[*levels, "trial"]).select_dtypes(["number", "bool"])
        values = values.astype(float).replace([np.inf, -np.inf], np.nan)
        masks = [(first[levels] == pd.Series(cell)[levels]).all(axis=1) for cell in self.cells]
        means = pd.DataFrame([values[mask].mean() for mask in masks])
        return {
            name: [None if np.isnan(mean) else float(f"{mean:.6g}") for mean in means[name]]
            for name in means
        }

    def _stale(self, cause: str) -> StaleStudyError:
        return StaleStudyError(f"the stored study {self.name} {cause}; run `{self.command}`")


@cache
def draws() -> str:
    """A digest of what this NumPy draws from one seed. A release may mend a rare branch."""
    rng, size = generator(0), 20_000
    samples = [
        rng.random(size),
        rng.standard_normal(size),
        rng.standard_exponential(size),
        rng.standard_gamma([0.5, 2, 40], (size, 3)),
        rng.weibull(2, size),
        rng.lognormal(size=size),
        rng.logistic(size=size),
        rng.beta(2, 3, size),
        rng.dirichlet([0.3, 1, 1], size) ** 2,
        rng.poisson([2, 200], (size, 2)),
        rng.binomial([5, 200, 2000], 0.3, (5 * size, 3)),
        rng.multinomial(1000, [0.01, 0.29, 0.7], size) ** 2,
        rng.integers(37, size=size),
        rng.permutation(size)[:100],
        rng.choice(size, 100, replace=False),
    ]
    return _digest(" ".join(f"{sample.sum():.9g}" for sample in samples))[:16]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
