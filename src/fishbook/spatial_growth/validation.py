"""Cross-validation with real refits: leave out each group of lakes in turn, and score the prediction of its fish."""

import numpy as np
import pandas as pd
from scipy.special import logsumexp
from scipy.stats import qmc

from fishbook.inference.optimise import MAX_GRADIENT, minimise
from fishbook.inference.parallel import run_all
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.likelihood import log_length
from fishbook.spatial_growth.model import GrowthModel, Specification
from fishbook.spatial_growth.results import GrowthFit

FOLDS_PER_TASK = 10
POINTS = 256


def cross_validate(
    fitted: GrowthFit, fold_of_lake: np.ndarray, scheduler: str | None = None, only: np.ndarray | None = None
) -> pd.DataFrame:
    """A row per fold, with the negative log-likelihood per held-out fish: lower is better.

    `at modes` fixes the held-out effects at their predictions. `integrated` averages over their uncertainty, fish
    by fish.
    """
    folds = np.unique(fold_of_lake) if only is None else only
    fish, optimum = fitted.fish.take(np.arange(len(fitted.fish.age))), fitted.optimum
    batches = np.array_split(folds, -(-len(folds) // FOLDS_PER_TASK))
    tasks = [(fish, fitted.model.spec, optimum.theta, optimum.hessian, fold_of_lake, batch) for batch in batches]
    return pd.DataFrame([row for rows in run_all(_score_folds, tasks, scheduler) for row in rows])


def _score_folds(
    fish: Fish, spec: Specification, start: np.ndarray, hessian: np.ndarray, fold_of_lake: np.ndarray, folds: np.ndarray
) -> list[dict]:
    normal = qmc.MultivariateNormalQMC(np.zeros(3), seed=0).random(POINTS)
    rows = []
    for fold in folds:
        held_out = fold_of_lake[fish.lake_idx] == fold
        model = GrowthModel(fish, spec, used=~held_out)
        theta, at = minimise(model, start, hessian)
        sigma = np.exp(theta[model.parameters.index("sigma")])
        groups, group_idx = np.unique(model.group_idx[held_out], return_inverse=True)
        modes = model.design.predictors(at.effects)[groups]
        roots = np.linalg.cholesky(model.design.covariances(at.covariance)[groups] + 1e-12 * np.eye(3))
        draws = modes + np.einsum("gij,pj->pgi", roots, normal)
        y, age = fish.log_length[held_out], fish.age[held_out]
        at_modes, at_draws = (
            -0.5 * ((y - log_length(predictors[..., group_idx, :], age)) / sigma) ** 2
            - np.log(sigma * np.sqrt(2 * np.pi))
            - y
            for predictors in (modes, draws)
        )
        integrated = logsumexp(at_draws, axis=0) - np.log(POINTS)
        converged = bool(np.abs(at.gradient).max() <= MAX_GRADIENT)
        rows.append(
            {"fold": fold, "at modes": -at_modes.mean(), "integrated": -integrated.mean(), "converged": converged}
        )
    return rows


def summary(folds: pd.DataFrame) -> dict[str, float]:
    """The mean of the folds' scores, as in the paper, and how many refits failed the gradient test."""
    return {**folds[["at modes", "integrated"]].mean(), "failed refits": int((~folds["converged"]).sum())}
