"""How often the three checks of `ModelReport` fail, on simulated studies of 25 broods with and without a trouble.

python benchmarks/model_checks.py [CLEAN STUDIES]
"""

import sys

import numpy as np
import pandas as pd
import pymc as pm

from fishbook.inference import sample
from fishbook.studies.fitted_model import FittedModel

BROODS, CAPACITY, HALF_STOCK, SIGMA = 25, 5000, 200, 0.3
TROUBLES = ["none", "only large stocks", "one tenfold slip", "productivity halves midway", "a Ricker dome"]


def simulated(trouble: str, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    smallest, largest = (2000, 6000) if trouble == "only large stocks" else (40, 2000)
    stock = np.exp(rng.uniform(np.log(smallest), np.log(largest), BROODS))
    median = CAPACITY * stock / (HALF_STOCK + stock)
    if trouble == "one tenfold slip":
        median[rng.integers(BROODS)] /= 10
    if trouble == "productivity halves midway":
        median[BROODS // 2 :] /= 2
    if trouble == "a Ricker dome":
        median = CAPACITY / HALF_STOCK * stock * np.exp(-stock / 500)
    return stock, median * rng.lognormal(0, SIGMA, BROODS)


def beverton_holt(stock: np.ndarray, recruits: np.ndarray) -> pm.Model:
    with pm.Model() as model:
        stock, recruits = pm.Data("stock", stock), pm.Data("counted", recruits)
        capacity, half_stock = pm.LogNormal("capacity", np.log(4000), 1), pm.LogNormal("half_stock", np.log(300), 1)
        median = capacity * stock / (half_stock + stock)
        pm.LogNormal("recruits", pm.math.log(median), pm.HalfNormal("sigma", 1), observed=recruits)
    return model


def failures(trouble: str, seed: int) -> dict[str, bool]:
    model = beverton_holt(*simulated(trouble, np.random.default_rng([seed, TROUBLES.index(trouble)])))
    fitted = FittedModel("model", model, sample(model, seed=seed), {"half_stock": "the half-saturation stock"})
    found = {
        name: not each.passed
        for name, each in zip(("follows", "decided", "few rows"), fitted.findings([]), strict=True)
    }
    return found | {"any": any(found.values())}


if __name__ == "__main__":
    clean = int(sys.argv[1]) if sys.argv[1:] else 100
    for trouble in TROUBLES:
        studies = pd.DataFrame([failures(trouble, seed) for seed in range(clean if trouble == "none" else clean // 5)])
        print(
            f"{trouble} ({len(studies)}):", ", ".join(f"{name} {share:.0%}" for name, share in studies.mean().items())
        )
