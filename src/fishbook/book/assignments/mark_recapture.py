"""A closed lake, netted on five nights. The quantity is the number of trout."""

import numpy as np
import pandas as pd
from scipy.special import expit

from fishbook.book.assignments.cases import Model

TROUBLES = {
    "trap shyness": "Few tagged fish came back, and the catches fell. Give tagged fish their own capture probability.",
    "size selection": "Fish of one size were caught more times each. Give each size its own capture probability.",
    "uneven netting": "Fish of one basin were caught more times each. Give each basin its own capture probability.",
}
THRESHOLD_STEP = 5
NIGHTS = [f"night_{night}" for night in range(1, 6)]
KINDS = pd.DataFrame({"size": ["small", "large"] * 2, "basin": ["north", "north", "south", "south"]})


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    number, usual = int(rng.integers(900, 1500)), rng.uniform(0.25, 0.33)
    fish = KINDS.sample(number, replace=True, random_state=rng, ignore_index=True)
    caught, easier_basin = np.zeros((number, len(NIGHTS)), dtype=int), rng.choice(["north", "south"])
    for night in range(len(NIGHTS)):
        factors = {
            "trap shyness": np.where(caught.any(axis=1), 0.5, 1),
            "size selection": np.where(fish["size"] == "large", 1.5, 0.4),
            "uneven netting": np.where(fish["basin"] == easier_basin, 1.5, 0.4),
        }
        caught[:, night] = rng.random(number) < usual * factors[trouble]
    fish = fish.join(pd.DataFrame(caught, columns=NIGHTS))[caught.any(axis=1)]
    return fish.assign(tag=range(1001, 1001 + len(fish)))[["tag", *KINDS, *NIGHTS]], number


def model(table: pd.DataFrame, trouble: str) -> Model:
    """The count of each kind and history is Poisson. The first parameters are each kind's log abundance."""
    counts, kinds = table.value_counts([*KINDS, *NIGHTS]).reset_index(), len(KINDS)
    rows = pd.concat([KINDS.assign(**dict.fromkeys(NIGHTS, 0)), counts])
    history = rows[NIGHTS].to_numpy()
    large, south = (rows["size"] == "large").to_numpy(dtype=int), (rows["basin"] == "south").to_numpy(dtype=int)
    rates = {
        "trap shyness": history.cumsum(axis=1) - history > 0,
        "size selection": large[:, None],
        "uneven netting": south[:, None],
    }
    rate_idx = np.broadcast_to(rates.get(trouble, 0), history.shape).astype(int)

    def log_likelihood(theta: np.ndarray) -> np.ndarray:
        p = expit(theta[kinds:])
        expected = theta[large + 2 * south] + np.log([1 - p, p])[history, rate_idx].sum(axis=1)
        seen = np.exp(theta[:kinds]) - np.exp(expected[:kinds])
        return counts["count"].to_numpy() @ expected[kinds:] - seen.sum(axis=0)

    def abundance(theta: np.ndarray) -> np.ndarray:
        missed = np.exp(theta[:kinds]) * expit(-theta[kinds:])[rate_idx[:kinds]].prod(axis=1)
        return len(table) + np.random.default_rng(len(table)).poisson(missed.sum(axis=0))

    return Model([*[np.log(300)] * kinds, *[-1.0] * (rate_idx.max() + 1)], log_likelihood, abundance)
