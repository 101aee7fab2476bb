"""A closed lake, netted on five nights. The quantity is the number of trout."""

import numpy as np
import pandas as pd
from scipy.special import expit

from fishbook.book.assignments.cases import Model

TROUBLES = {
    "trap shyness": "Tagged fish are harder to catch. Give them a capture probability of their own.",
    "size selection": "Large fish are easier to catch than small ones. Give each size its own capture probability.",
    "uneven nights": "Some nights caught far more than others. Give each night its own capture probability.",
}
THRESHOLDS = np.arange(800, 1301, 50)
NIGHTS = [f"night_{night}" for night in range(1, 6)]


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    number, usual = int(rng.integers(900, 1500)), rng.uniform(0.25, 0.33)
    large, caught = rng.random(number) < 0.4, np.zeros((number, len(NIGHTS)), dtype=int)
    # Symmetrical, so that it cannot be taken for a fall in the catch.
    weather = 1 + rng.choice([-0.35, 0.35]) * np.array([-0.5, 1, -1, 1, -0.5])
    for night in range(len(NIGHTS)):
        factors = {
            "trap shyness": np.where(caught.any(axis=1), 0.5, 1),
            "size selection": np.where(large, 1.5, 0.4),
            "uneven nights": weather[night],
        }
        caught[:, night] = rng.random(number) < usual * factors.get(trouble, 1)
    fish = pd.DataFrame(caught, columns=NIGHTS).assign(size=np.where(large, "large", "small"))[caught.any(axis=1)]
    return fish.assign(tag=range(1001, 1001 + len(fish)))[["tag", "size", *NIGHTS]], number


def model(table: pd.DataFrame, trouble: str) -> Model:
    """The count of each size and history is Poisson. The first two parameters are each size's log abundance."""
    counts = table.value_counts(["size", *NIGHTS]).reset_index()
    unseen = pd.DataFrame({"size": ["small", "large"]}).assign(**dict.fromkeys(NIGHTS, 0))
    rows = pd.concat([unseen, counts])
    history, large = rows[NIGHTS].to_numpy(), (rows["size"] == "large").to_numpy(dtype=int)
    rates = {
        "trap shyness": history.cumsum(axis=1) - history > 0,
        "size selection": large[:, None],
        "uneven nights": np.arange(len(NIGHTS)),
    }
    rate_idx = np.broadcast_to(rates.get(trouble, 0), history.shape).astype(int)

    def log_likelihood(theta: np.ndarray) -> np.ndarray:
        p = expit(theta[2:])
        expected = theta[large] + np.log([1 - p, p])[history, rate_idx].sum(axis=1)
        seen = np.exp(theta[:2]) - np.exp(expected[:2])
        return counts["count"].to_numpy() @ expected[2:] - seen.sum(axis=0)

    def abundance(theta: np.ndarray) -> np.ndarray:
        missed = np.exp(theta[:2]) * expit(-theta[2:])[rate_idx[:2]].prod(axis=1)
        return len(table) + np.random.default_rng(len(table)).poisson(missed.sum(axis=0))

    start = [np.log(700), np.log(500), *[-1.0] * (rate_idx.max() + 1)]
    return Model(start, log_likelihood, abundance)
