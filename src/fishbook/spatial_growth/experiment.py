"""The paper's simulation experiment: each model simulates, every model fits, under nine scenarios."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.errors import FishbookError
from fishbook.inference.optimise import examine, minimise
from fishbook.inference.parallel import run_all
from fishbook.spatial_growth.analysis import fit_specification
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import lattice
from fishbook.spatial_growth.model import MODELS, GrowthModel, Specification
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.simulate import Scenario, survey

REPLICATES = 300
MESH_EDGE = 2
REPLICATES_PER_TASK = 30
SCENARIOS = {
    **{f"ρ = {rho}": Scenario(rho=rho) for rho in (0.1, 0.5, 0.9)},
    **{f"SD = {sd}": Scenario(sd=sd) for sd in (0.2, 0.5, 0.8)},
    **{f"range {share}%": Scenario(kappa=kappa) for share, kappa in ((10, 2.7), (50, 0.57), (90, 0.28))},
}
NO_REFIT = "ar1-st, no refit"
RHO_BOUND, RHO_HELD = 0.995, 0.99
# A first fit takes about 20 evaluations, but one that creeps along a ridge would take thousands.
MOST_EVALUATIONS = 200
CELL = ["scenario", "generator", "model"]


def specification(fish: Fish, model: str) -> Specification:
    """As in the paper: ML, with the field on a mesh and its parameters lightly penalised."""
    assert fish.positions is not None
    mesh = lattice(fish.positions, MESH_EDGE) if model == "ar1-st" else None
    return Specification(model, reml=False, mesh=mesh, lake_curves=False, penalised=True)


def estimates(fish: Fish) -> dict[str, float]:
    """Each model's ML estimate of omega0, or NaN if it fails the convergence tests. `NO_REFIT` is kept even then.

    The authors' program fits ar1-st again if rho reaches its bound or the fit fails. It starts rho at 0.99 or 0, where
    we hold it, and also frees the lake and year effects of `both` (sim2/sim-test2.R, line 239, in their repository).
    """
    fits = {model: _converged(fish, specification(fish, model)) for model in MODELS if model != "ar1-st"}
    found = {model: float(np.exp(fit.effects[0])) if fit else np.nan for model, fit in fits.items()}
    spec = specification(fish, "ar1-st")
    model, spent = GrowthModel(fish, spec), itertools.count()
    assert model.field is not None
    try:
        theta, at = minimise(lambda theta: model(theta) if next(spent) < MOST_EVALUATIONS else None, model.start)
    except FishbookError:
        return found | {"ar1-st": np.nan, NO_REFIT: np.nan}
    first, at_bound = float(np.exp(at.effects[0])), model.field.natural(theta[-3:])[0][2] >= RHO_BOUND
    if not at_bound and GrowthFit("ar1-st", model, examine(model, theta, at)).converged:
        return found | {"ar1-st": first, NO_REFIT: first}
    refit = _converged(fish, replace(spec, rho=RHO_HELD if at_bound else 0.0, with_both=True), fits["both"])
    return found | {"ar1-st": float(np.exp(refit.effects[0])) if refit else np.nan, NO_REFIT: first}


def _converged(fish: Fish, spec: Specification, near: GrowthFit | None = None) -> GrowthFit | None:
    try:
        fitted = fit_specification(fish, spec, near=near)
    except FishbookError:
        return None
    return fitted if fitted.converged else None


def run(
    replicates: int = REPLICATES, seed: int = 1, scheduler: str | None = None, workers: int | None = None
) -> pd.DataFrame:
    """A row per estimate. Each data set has its own seed, so results do not depend on the workers or on the total."""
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
        rows += [(scenario, generator, model, replicate, omega0) for model, omega0 in estimates(fish).items()]
    return rows


def complete(fits: pd.DataFrame) -> pd.DataFrame:
    """As in the paper, a data set is dropped if any model fails on it. Adds the relative error, in percent."""
    failed = fits["omega0"].isna().groupby([fits["scenario"], fits["generator"], fits["replicate"]]).transform("any")
    return fits[~failed].assign(error=100 * (fits["omega0"] / Scenario.omega0 - 1))


def performance(fits: pd.DataFrame) -> pd.DataFrame:
    """Median relative error (bias) and median absolute relative error (accuracy) in each cell, in percent."""
    errors = complete(fits).groupby(CELL, sort=False)["error"]
    return errors.agg(MRE="median", MARE=lambda error: error.abs().median()).reset_index()


def minmax(
    fits: pd.DataFrame, over: list[str], seed: int = 1, models: Sequence[str] = MODELS, resamples: int = 1000
) -> pd.DataFrame:
    """Each model's worst MARE `over` some columns. Its error and chance of winning are from resampling data sets."""
    rng = np.random.default_rng(seed)
    errors = (
        complete(fits)
        .pivot(index=["scenario", "generator", "replicate"], columns="model", values="error")[list(models)]
        .abs()
    )
    cells = [cell.to_numpy() for _, cell in errors.groupby(over)]
    worst = np.max([np.median(cell, axis=0) for cell in cells], axis=0)
    resampled = np.max(
        [np.median(cell[rng.integers(len(cell), size=(resamples, len(cell)))], axis=1) for cell in cells], axis=0
    )
    wins = np.bincount(resampled.argmin(axis=1), minlength=len(models)) / resamples
    return pd.DataFrame(
        {"model": models, "worst MARE": worst, "Monte Carlo error": resampled.std(axis=0), "chance of winning": wins}
    )
