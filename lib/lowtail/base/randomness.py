"""Every random draw starts from an `rng` argument."""

import numpy as np

from lowtail.base.errors import InputError, check_count

Seed = int | np.random.Generator | np.random.SeedSequence | None

MAX_RESAMPLES = 10_000_000


def generator(rng: Seed) -> np.random.Generator:
    """A generator is used as it is. A seed starts SFC64, the quickest of NumPy's at weights."""
    if isinstance(rng, np.random.Generator):
        return rng
    if not (rng is None or isinstance(rng, np.random.SeedSequence)):
        check_count("rng, as a seed,", rng, least=0)
    return np.random.Generator(np.random.SFC64(rng))


def check_resamples(n_resamples: int) -> None:
    check_count("n_resamples", n_resamples, least=2)
    if n_resamples > MAX_RESAMPLES:
        raise InputError(
            f"n_resamples is {n_resamples:,}; at most {MAX_RESAMPLES:,} replicates fit in memory"
        )


def fixed_seed(rng: Seed) -> Seed:
    """A seed that gives the same numbers each time that it is used."""
    changes = rng is None or isinstance(rng, np.random.Generator)
    return int(generator(rng).integers(2**63)) if changes else rng
