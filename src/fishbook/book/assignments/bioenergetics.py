"""Tagged trout from two seasons. The quantity is the net consumption H of an untagged fish in the later one."""

import numpy as np
import pandas as pd

from fishbook.book.assignments.cases import Model, normal

TROUBLES = {
    "a lean year": "The residuals of 2024 are below those of 2023. Give each year its own H.",
    "tagging stalls growth": "The residuals rise with the days at large. Subtract an unknown delay from that time.",
    "a faulty board": "Crew B's residuals are above crew A's. Add an offset to that crew's second lengths.",
}
THRESHOLD_STEP = 0.005
FISH = 240


def length_after(first_mm: np.ndarray, years: np.ndarray, H: np.ndarray, m: np.ndarray) -> np.ndarray:
    limit = H / m / 1e-5 ** (1 / 3)
    return limit + (first_mm - limit) * np.exp(-m * years / 3)


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    H, m = rng.uniform(3, 4), np.asarray(rng.uniform(0.4, 0.5))
    first, days = rng.uniform(100, 280, FISH).round(), rng.integers(80, 331, FISH)
    year, crew = rng.choice([2023, 2024], FISH), rng.choice(["A", "B"], FISH)
    lately = 0.85 * H if trouble == "a lean year" else H
    delay, offset = 60 * (trouble == "tagging stalls growth"), 5 * (trouble == "a faulty board")
    expected = length_after(first, (days - delay) / 365, np.where(year == 2024, lately, H), m) + offset * (crew == "B")
    second = rng.normal(expected, 2).round()
    table = pd.DataFrame({"year": year, "first_mm": first, "days_at_large": days, "second_mm": second})
    return table.astype(int).assign(crew=crew), lately


def model(table: pd.DataFrame, trouble: str) -> Model:
    """The parameters are the logs of H, m and the SD, and the size of any trouble."""
    year, first, days, second = table[["year", "first_mm", "days_at_large", "second_mm"]].to_numpy().T[:, :, None]
    by_crew_b = table[["crew"]].to_numpy() == "B"

    def log_likelihood(theta: np.ndarray) -> np.ndarray:
        size = {name: theta[3] if name == trouble else 0 for name in TROUBLES}
        H, years = np.exp(theta[0] + size["a lean year"] * (year == 2023)), days / 365 - size["tagging stalls growth"]
        expected = length_after(first, years, H, np.exp(theta[1])) + size["a faulty board"] * by_crew_b
        return normal(second - expected, theta[2])

    start = [1.2, -0.8, 1.0, 0.0] if trouble in TROUBLES else [1.2, -0.8, 1.0]
    return Model(start, log_likelihood, lambda theta: np.exp(theta[0]))
