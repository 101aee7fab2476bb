"""The paper's simulation experiment: each model simulates, every model fits, under nine scenarios."""

import numpy as np
import pandas as pd

from fishbook.errors import FishbookError
from fishbook.inference.parallel import run_all
from fishbook.spatial_growth.analysis import fit_specification
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import Mesh
from fishbook.spatial_growth.model import MODELS, Specification
from fishbook.spatial_growth.simulate import Scenario, survey

REPLICATES = 300
MESH_EDGE = 2
REPLICATES_PER_TASK = 30
SCENARIOS = {
    **{f"ρ = {rho}": Scenario(rho=rho) for rho in (0.1, 0.5, 0.9)},
    **{f"SD = {sd}": Scenario(sd=sd) for sd in (0.2, 0.5, 0.8)},
    **{f"range {share}%": Scenario(kappa=kappa) for share, kappa in ((10, 2.7), (50, 0.57), (90, 0.28))},
}
CELL = ["scenario", "generator", "model"]


def specification(fish: Fish, model: str) -> Specification:
    """As in the paper: ML, with the field on a mesh and its parameters lightly penalised."""
    assert fish.positions is not None
    mesh = Mesh(fish.positions, MESH_EDGE) if model == "ar1-st" else None
    return Specification(model, reml=False, mesh=mesh, lake_curves=False, penalised=True)


def estimate_omega0(fish: Fish, model: str) -> float:
    """The ML estimate, or NaN if the fit fails the convergence tests."""
    try:
        fitted = fit_specification(fish, specification(fish, model))
    except FishbookError:
        return np.nan
    return float(np.exp(fitted.effects[0])) if fitted.converged else np.nan


def run(
    replicates: int = REPLICATES, seed: int = 1, scheduler: str | None = None, workers: int | None = None
) -> pd.DataFrame:
    """A row per fit. Each data set has its own seed, so results do not depend on the workers or on the total."""
    batches = [
        range(start, min(start + REPLICATES_PER_TASK, replicates))
        for start in range(0, replicates, REPLICATES_PER_TASK)
    ]
    tasks = [(scenario, generator, batch, seed) for batch in batches for scenario in SCENARIOS for generator in MODELS]
    rows = [row for rows in run_all(_replicate, tasks, scheduler, workers) for row in rows]
    return pd.DataFrame(rows, columns=[*CELL, "replicate", "omega0"])


def _replicate(scenario: str, generator: str, replicates: range, seed: int) -> list[tuple]:
    rows = []
    for replicate in replicates:
        rng = np.random.default_rng([seed, list(SCENARIOS).index(scenario), MODELS.index(generator), replicate])
        fish = survey(generator, SCENARIOS[scenario], rng)
        rows += [(scenario, generator, model, replicate, estimate_omega0(fish, model)) for model in MODELS]
    return rows


def complete(fits: pd.DataFrame) -> pd.DataFrame:
    """As in the paper, a data set is dropped if any model fails on it. Adds the relative error, in percent."""
    failed = fits["omega0"].isna().groupby([fits["scenario"], fits["generator"], fits["replicate"]]).transform("any")
    return fits[~failed].assign(error=100 * (fits["omega0"] / Scenario.omega0 - 1))


def performance(fits: pd.DataFrame) -> pd.DataFrame:
    """Median relative error (bias) and median absolute relative error (accuracy) in each cell, in percent."""
    errors = complete(fits).groupby(CELL, sort=False)["error"]
    return errors.agg(MRE="median", MARE=lambda error: error.abs().median()).reset_index()


def minmax(fits: pd.DataFrame, over: list[str], seed: int = 1, resamples: int = 1000) -> pd.DataFrame:
    """Each model's worst MARE `over` some columns. Its error and chance of winning are from resampling data sets."""
    rng = np.random.default_rng(seed)
    errors = (
        complete(fits)
        .pivot(index=["scenario", "generator", "replicate"], columns="model", values="error")[list(MODELS)]
        .abs()
    )
    cells = [cell.to_numpy() for _, cell in errors.groupby(over)]
    worst = np.max([np.median(cell, axis=0) for cell in cells], axis=0)
    resampled = np.max(
        [np.median(cell[rng.integers(len(cell), size=(resamples, len(cell)))], axis=1) for cell in cells], axis=0
    )
    wins = np.bincount(resampled.argmin(axis=1), minlength=len(MODELS)) / resamples
    return pd.DataFrame(
        {"model": MODELS, "worst MARE": worst, "Monte Carlo error": resampled.std(axis=0), "chance of winning": wins}
    )
