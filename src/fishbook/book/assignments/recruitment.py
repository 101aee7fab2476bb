"""Fifty broods of a river. The quantity is the median recruits from 3,000 spawners today."""

import numpy as np
import pandas as pd

from fishbook.book.assignments.cases import Model, heavy_tailed, normal

TROUBLES = {
    "lost habitat": "The residuals drop when the weir was built. Multiply the curve by a factor from that year on.",
    "a dome": "The residuals arch against stock, since recruits fall in crowded years. Fit a Ricker curve.",
    "dropped digits": "Four residuals lie far below the rest. Use Student's t errors, or leave those years out.",
}
THRESHOLD_STEP = 50
YEARS, WEIR, PROPOSED = np.arange(1971, 2021), 2001, 3000


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    capacity, half, kept = rng.uniform(8000, 15000), rng.uniform(200, 400), rng.uniform(0.4, 0.55)
    stock = np.append(np.exp(rng.uniform(np.log(60), np.log(4000), len(YEARS))).round(), PROPOSED)
    median = capacity * stock / (half + stock)
    if trouble == "a dome":
        peak = 3.5 * half
        median = 1.3 * capacity * stock / peak * np.exp(1 - stock / peak)
    if trouble == "lost habitat":
        median *= np.where(np.append(YEARS, YEARS[-1]) >= WEIR, kept, 1)
    recruits = (median[:-1] * rng.lognormal(0, 0.22, len(YEARS))).round()
    if trouble == "dropped digits":
        recruits[rng.choice(len(YEARS), 4, replace=False)] //= 10
    return pd.DataFrame({"year": YEARS, "spawners": stock[:-1], "recruits": recruits}).astype(int), median[-1]


def model(table: pd.DataFrame, trouble: str) -> Model:
    """The parameters are the logs of the slope at zero, the stock where the curve bends, the SD, and any step."""

    def log_median(theta: np.ndarray, stock: np.ndarray, year: np.ndarray) -> np.ndarray:
        relative = stock / np.exp(theta[1])
        crowding = relative if trouble == "a dome" else np.log1p(relative)
        step = theta[3] * (year >= WEIR) if trouble == "lost habitat" else 0
        return theta[0] + np.log(stock) - crowding + step

    year, stock, recruits = table[["year", "spawners", "recruits"]].to_numpy().T[:, :, None]
    scatter = heavy_tailed if trouble == "dropped digits" else normal
    return Model(
        [3.5, 6.5, -1.0, 0.0] if trouble == "lost habitat" else [3.5, 6.5, -1.0],
        lambda theta: scatter(np.log(recruits) - log_median(theta, stock, year), theta[2]),
        lambda theta: np.exp(log_median(theta, np.array(PROPOSED), YEARS[-1])),
    )
