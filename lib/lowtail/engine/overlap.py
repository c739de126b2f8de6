"""Whether a regression's likelihood has a maximum (Silvapulle and Burridge 1986).

It has none if (a, b, c) can move for ever in a direction that raises no row's lower end in z,
lowers no row's upper end, and does not shrink b. That is the separation of logistic regression,
with a signed row for each finite end.
"""

import numpy as np

from lowtail.engine import separation
from lowtail.engine.batch import Batch
from lowtail.engine.existence import Status
from lowtail.engine.maximise import Solution


def runaway(batch: Batch, replicate: int = 0) -> np.ndarray:
    """For each of a, b and the c: 0 if it stays finite, ±inf, or NaN if it is left open."""
    one = batch.take(np.array([replicate]))
    lower, upper = [], []
    for rows in one.only("exact", "left", "right", "interval"):
        assert rows.x is not None
        seen = rows.weight[0] > 0
        ones, x = np.ones(seen.sum()), rows.x[:, seen]
        if rows.kind != "left":
            lower.append(np.column_stack([ones, -rows.y.ravel()[seen], -x.T]))
        if rows.kind != "right":
            upper.append(np.column_stack([-ones, rows.top.ravel()[seen], x.T]))
    ends = np.concatenate(lower + upper)
    if one.moments("exact", "interval")[0, 0] > 0:
        ends = np.vstack([ends, np.eye(ends.shape[1])[1]])
    ends /= np.linalg.norm(ends, axis=1, keepdims=True)

    is_upper = np.arange(len(ends)) >= sum(map(len, lower))
    return separation.find(ends, is_upper, np.ones(len(ends), dtype=bool)).limits


def explain(batch: Batch, found: Solution) -> None:
    """Where a regression's climb did not arrive, say whether there was a maximum to reach."""
    if not batch.covariates:
        return
    # Only the set of rows matters, so the replicates that keep every row share one answer.
    shared_values = all(rows.y.ndim == 1 for rows in batch.rows)
    separated: dict[int | None, bool] = {}
    for k in np.flatnonzero(found.status == Status.NOT_CONVERGED).tolist():
        whole = shared_values and all(rows.weight[k].all() for rows in batch.rows)
        key = None if whole else k
        if key not in separated:
            separated[key] = bool((runaway(batch, k) != 0).any())
        if separated[key]:
            found.status[k] = Status.SEPARATED
        elif found.point[1, k] <= 1e-9:
            found.status[k] = Status.FALLING_RISK
