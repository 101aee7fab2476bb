"""Fit growth models, and decide which of them some data allow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.errors import InputError, suggest
from fishbook.inference.optimise import CannotStart, examine, minimise
from fishbook.spatial_growth.fish import Fish, why_no_curve
from fishbook.spatial_growth.model import ALL_MODELS, SINGLE_CURVE, GrowthModel, Specification
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.smooth import SmoothFit

FEW_LEVELS = 5


def fit(fish: Fish, model: str = "ar1-st", *, reml: bool = True) -> GrowthFit:
    """Fit `by-lake`, `by-time`, `both`, `by-survey`, `ar1-st` or `single-curve`, by REML or else by ML."""
    if model not in (*ALL_MODELS, SINGLE_CURVE):
        raise InputError(f"There is no model '{model}'. {suggest(model, ALL_MODELS)}")
    if fish.reading is not None and (reason := why_no_curve(fish)):
        raise InputError(
            f"L-infinity cannot be estimated from these fish: {reason} `analysis.fit_lengths` gives their lengths at "
            "the ages that were sampled, and so does `fishbook run spatial-growth`."
        )
    if model in (reasons := ruled_out(fish)):
        raise InputError(reasons[model])
    return fit_specification(fish, Specification(model, reml))


def fit_lengths(fish: Fish) -> SmoothFit:
    """Length at the ages that were sampled, with no growth curve. It suits fish whose growth has not slowed."""
    return SmoothFit(fish)


def with_lakes_as_kinds(fish: Fish) -> Fish:
    """A few lakes are compared as the kinds of a category, since they are too few to show how lakes vary."""
    years = fish.year if fish.surveys > len(fish.lakes) else np.zeros_like(fish.year)
    varying = {
        name: x for name, x in fish.covariates.items() if pd.Series(x).groupby(fish.lake_idx).nunique().max() > 1
    }
    return replace(
        fish,
        lakes=np.array(["all fish"]),
        lake_idx=np.zeros_like(fish.lake_idx),
        year=years,
        positions=None,
        covariates=varying,
        categories={"lake": fish.lakes[fish.lake_idx].astype(str)},
    )


def fit_specification(
    fish: Fish, spec: Specification, name: str | None = None, near: GrowthFit | None = None
) -> GrowthFit:
    """A fit that fails the convergence tests is restarted, with the true Hessian and from a little way off.

    The parameters that it shares with a fit that is `near` start from their values there.
    """
    model = GrowthModel(fish, spec)
    known = dict(zip(near.model.parameters, near.optimum.theta, strict=True)) if near else {}
    theta, hessian = np.array(list(map(known.get, model.parameters, model.start))), None
    for _ in range(3):
        optimum = examine(model, *minimise(model, theta, hessian))
        fitted = GrowthFit(name or spec.model, model, optimum)
        if fitted.converged:
            break
        curvatures, directions = np.linalg.eigh(optimum.hessian)
        theta, hessian = optimum.theta, optimum.hessian
        if curvatures[0] <= 0:
            theta = theta + 0.5 * directions[:, 0]
    return fitted


def ruled_out(fish: Fish) -> dict[str, str]:
    """Why each model that cannot be fitted to these fish cannot."""
    lakes, years = len(fish.lakes) > 1, len(fish.years) > 1
    placed = fish.positions is not None and len(np.unique(fish.positions, axis=0)) >= 3
    needs = {
        "by-lake": (lakes, "more than one lake"),
        "by-time": (years, "more than one year"),
        "both": (lakes and years, "more than one lake and more than one year"),
        "by-survey": (lakes and fish.surveys > len(fish.lakes), "more than one lake, and a lake surveyed twice"),
        "ar1-st": (placed, "the positions of at least three lakes"),
    }
    return {model: f"The model {model} needs {need}." for model, (met, need) in needs.items() if not met}


def fit_allowed(fish: Fish) -> list[GrowthFit]:
    """Every model that the data allow; one lake in one year gets a single curve.

    REML integrates over the curve's parameters, which can fail if the fish barely fix them, as when none is young.
    All the models are then fitted by ML, so that their AICs can still be compared.
    """
    allowed = [model for model in ALL_MODELS if model not in ruled_out(fish)] or [SINGLE_CURVE]
    with suppress(CannotStart):
        fits = [fit(fish, model) for model in allowed]
        if any(each.converged for each in fits):
            return fits
    return [fit(fish, model, reml=False) for model in allowed]


def cautions(fish: Fish) -> list[str]:
    return [
        f"With only {count} {what}, the variation among them is poorly known, and intervals may be too narrow."
        for what, count in (("lakes", len(fish.lakes)), ("years", len(fish.years)))
        if 1 < count < FEW_LEVELS
    ]


def ranking(fits: Sequence[GrowthFit]) -> pd.DataFrame:
    aic = np.array([each.aic for each in fits])
    counts = [len(each.optimum.theta) for each in fits]
    return pd.DataFrame(
        {"model": [each.name for each in fits], "parameters": counts, "AIC": aic, "ΔAIC": aic - aic.min()}
    )


def best(fits: Sequence[GrowthFit]) -> GrowthFit:
    """The fit with the lowest AIC, among those that converged."""
    return min(fits, key=lambda each: (not each.converged, each.aic))
