"""What the fit would do to other data, or without some fish, from the curve made linear at its estimates."""

import numpy as np
import pandas as pd
from scipy import sparse

from fishbook.spatial_growth.likelihood import log_length_slopes
from fishbook.spatial_growth.results import GrowthFit


class Linearised:
    """Lengths are in units of sigma, so residuals are e - J C J' e for standard normal errors e.

    J holds the slope of each fish's log length by each effect, and C is the effects' covariance. A weighted row is
    scaled by the square root of its weight.
    """

    def __init__(self, fitted: GrowthFit) -> None:
        design, group_idx, sigma = fitted.model.design, fitted.model.group_idx, fitted.values["sigma"]
        self.root_weight = np.sqrt(fitted.fish.weight)
        slopes = log_length_slopes(design.predictors(fitted.effects)[group_idx], fitted.fish.age)
        slopes *= self.root_weight[:, None] / sigma
        self.index, self.slopes = design.index[group_idx], slopes[:, design.part] * design.value[group_idx]
        self.jacobian = sparse.diags_array(self.root_weight / sigma) @ fitted.jacobian()
        # The fit's own covariance allows for the bend of the curve, which would spoil leverages that are close to 1.
        exact = fitted.model.laplace.likelihood.derivatives(fitted.effects, 2)[2] / sigma**2
        bend, bent = sparse.csr_array(exact) - self.jacobian.T @ self.jacobian, fitted.optimum.at.covariance
        self.covariance = np.linalg.solve(np.eye(len(bent)) - bent @ bend, bent)
        self.residuals = self.root_weight * fitted.residuals()
        leverage = np.einsum("fi,fij,fj->f", slopes, design.covariances(self.covariance)[group_idx], slopes)
        self.unexplained = np.maximum(1 - leverage, 1e-6)

    def variance_of(self, members: sparse.csr_array) -> np.ndarray:
        """That of the weighted sum of residuals in each class of fish, among data simulated from the fit.

        It is raised for a class that is more scattered than the rest, as young fish often are.
        """
        count, summed = members.sum(axis=1), members.sqrt() @ self.jacobian
        variance = np.maximum(count - summed.multiply(summed @ self.covariance).sum(axis=1), 0.01 * count)
        class_idx, rows = members.nonzero()
        return variance * np.fmax(pd.Series(self.residuals[rows]).groupby(class_idx).var().to_numpy(), 1)

    def without_each_fish(self, weights: np.ndarray) -> np.ndarray:
        """Fish by column of `weights`: how far leaving out the fish would move that weighted sum of the effects."""
        return -(self.jacobian @ (self.covariance @ weights)) * (self.residuals / self.unexplained)[:, None]

    def without_each_survey(self, survey_idx: np.ndarray, effects: list[int]) -> np.ndarray:
        """Survey by effect: the same for a whole survey, whose fish all depend on the same few effects."""
        moves = []
        for rows in pd.Series(survey_idx).groupby(survey_idx).indices.values():
            own, slopes = self.index[rows[0]], self.slopes[rows]
            remaining = np.eye(len(own)) - slopes.T @ slopes @ self.covariance[np.ix_(own, own)]
            pull = np.linalg.lstsq(remaining, slopes.T @ self.residuals[rows], rcond=None)[0]
            moves.append(-self.covariance[np.ix_(effects, own)] @ pull)
        return np.array(moves)
