"""Synthetic strengths of coupons from three batches, for the recipe for a design value.

Everything here is invented, and describes no real material. Each batch has a normal mean, and each
coupon a normal error about it.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

BATCHES, COUPONS = "ABC", 7
MEAN, BETWEEN, WITHIN = 600, 40, 20

rng = np.random.default_rng(0)
errors = rng.normal(0, WITHIN, (len(BATCHES), COUPONS))
strength = rng.normal(MEAN, BETWEEN, (len(BATCHES), 1)) + errors
coupons = pd.DataFrame(
    {"batch": np.repeat(list(BATCHES), COUPONS), "strength_mpa": strength.ravel()}
)

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "stand_in"
folder.mkdir(parents=True, exist_ok=True)
path = folder / "synthetic_coupons.csv"
coupons.to_csv(path, index=False, float_format="%.1f", lineterminator="\n")
