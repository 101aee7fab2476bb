"""Fit the growth models that some data allow, and compare them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishbook.caching import shared_between_notebooks
from fishbook.effort import cores
from fishbook.errors import InputError
from fishbook.inference import comparison
from fishbook.inference.blocks import differs
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import evaluate, not_this_chapters, part_of, priors_in
from fishbook.inference.parallel import run_all
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import monte_carlo_error, thinned
from fishbook.options import EFFORT, checked
from fishbook.stocking.design import ACTS_ON, LAKE_DENSITY, Design, family, main_model
from fishbook.stocking.model import PRIORS, growth, multipliers
from fishbook.stocking.options import OPTIONS
from fishbook.stocking.stockings import Stockings

DRAWS_FOR_PREDICTION = 500
TERMS = ("linf", "K", "sd_linf", "sd_K", "sigma")
UNITS = {"linf": "cm", "sigma": "cm", "K": "per thousand degree days, or per year"}


@checked(OPTIONS | EFFORT)
def fit(
    stockings: Stockings,
    models: Iterable[int] | None = None,
    *,
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
) -> dict[int, Fit]:
    """Fits by the paper's model numbers: those named, or every one that the columns allow."""
    design = _design(stockings)
    allowed = design.allowed()
    numbers = list(allowed if models is None else models)
    if not set(numbers) <= set(allowed):
        raise InputError(f"These columns allow only the models {', '.join(map(str, allowed))}. Choose among those.")
    return _fit(design.fish, numbers, dict(priors or {}), effort, seed)


@checked(OPTIONS | EFFORT)
def prepare(
    stockings: Stockings,
    *,
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
    model: Callable[..., Any] = growth,
) -> "Fitter":
    """Compile the model once, so that its forms can then be fitted one at a time.

    `model` builds the `pm.Model`, as the study notebook's function does.
    """
    return Fitter(_design(stockings, lake_density=True), priors or {}, effort, seed, model)


def _design(stockings: Stockings, lake_density: bool = False) -> Design:
    if stockings.fish is None:
        raise InputError("There are no fish to fit. Give the table fish, or plan from the published estimates.")
    return Design(stockings.fish, lake_density=lake_density)


@shared_between_notebooks
def _fit(fish: pd.DataFrame, numbers: list[int], priors: dict[str, str], effort: str, seed: int) -> dict[int, Fit]:
    """Each worker compiles the model once, so it is worth having only for several fits."""
    workers = max(1, min(cores(), len(numbers) // 5))
    batches = run_all(
        _fit_batch, [(fish, numbers[k::workers], priors, effort, seed) for k in range(workers)], workers=workers
    )
    return {number: batch[number] for number in numbers for batch in batches if number in batch}


def _fit_batch(
    fish: pd.DataFrame, numbers: list[int], priors: dict[str, str], effort: str, seed: int
) -> dict[int, Fit]:
    fitter = Fitter(Design(fish), priors, effort, seed)
    return {number: fitter.fit(number) for number in numbers}


class Fitter:
    """The models of one set of fish, which share one compilation.

    `main` is the number of the one to answer from: the paper's model 15, or as much of it as the columns allow.
    """

    def __init__(
        self, design: Design, priors: Mapping[str, str], effort: str, seed: int, model: Callable[..., Any] = growth
    ) -> None:
        self.design, self.priors, self.effort, self.seed, self.model = design, dict(priors), effort, seed, model
        self.main, self.edited = main_model(design), differs(model, growth)
        usual, built = PRIORS.overridden(priors), model(design, self.priors)
        if not {"linf", "K", "sd_linf", "sd_K", "on", "time"} <= set(built.named_vars):
            raise not_this_chapters("it does not call covariate_factors, and lake_curves with K, linf and their SDs")
        self._sampler, self._priors = Sampler(built, jitter=0.2), priors_in(built, usual)

    def fit(self, number: int, briefly: bool = False, adding: Iterable[str] = ()) -> Fit:
        """One of the paper's models, `adding` any other covariates of the design.

        `briefly` tries short chains first, and keeps them if they converge.
        """
        terms = self.design.allowed()[number] | set(adding)
        name, switches = "-with-".join([f"model-{number}", *adding]), self.design.switches(terms)
        fitted = self._sampler.sample(name, self.effort, self.seed, switches, briefly=briefly)
        used = [name for name in self.design.covariates if family(name) in terms]
        fitted.describe(TERMS, self._priors, PRIORS, self.edited)
        fitted.extra = {name: fitted.posterior["effect"].sel(coefficient=name).to_numpy() for name in used}
        fitted.posterior.attrs["terms"] = " ".join(sorted(terms))
        fitted.units = UNITS
        if np.median(fitted.draws("K")) > 0.8:
            fitted.warnings.append("K is near 1, the most that this model allows. Check the unit of agdd.")
        return fitted

    def rest(self, done: Mapping[int, Fit]) -> dict[int, Fit]:
        """Every model that the columns allow, by number, without fitting again those that are `done`.

        The paper's sets of covariates are not tried on a model that a notebook has changed.
        """
        if self.edited:
            return dict(done)
        return {number: done.get(number) or self.fit(number, briefly=True) for number in self.design.allowed()}


def terms_of(fitted: Fit) -> frozenset[str]:
    return frozenset(fitted.posterior.attrs["terms"].split())


def describe(terms: frozenset[str]) -> dict[str, str]:
    on_K = [term for term in ACTS_ON if term in terms and ACTS_ON[term] in ("K", "metabolism")]
    on_linf = [term for term in ACTS_ON if term in terms and ACTS_ON[term] != "K"]
    return {
        "time": "degree days" if "agdd" in terms else "years",
        "on K": ", ".join(on_K),
        "on L∞": ", ".join(on_linf).replace("_", " "),
    }


def expected_lengths(
    design: Design, fitted: Fit, new_lakes: bool = False, most: int = DRAWS_FOR_PREDICTION
) -> np.ndarray:
    """Draw by group. New lakes are given the typical K and L-infinity."""
    if fitted.edited:
        return evaluate(fitted, [part_of(fitted, "_expected", "lake_curves")], thinned(fitted.draw_numbers, most))[0]

    def draws(name: str) -> np.ndarray:
        return thinned(fitted.draws(name), most)

    K, linf = (
        draws(name)[:, None] if new_lakes else draws(f"lake_{name}")[:, design.lake_idx] for name in ("K", "linf")
    )
    K_factor, linf_factor = multipliers(design, draws("effect")) if "effect" in fitted.posterior else (1, 1)
    left = np.exp(-K * K_factor * design.switches(terms_of(fitted))["time"])
    return design.groups["stocking_length_cm"].to_numpy() * left + linf * linf_factor * (1 - left)


def added_factors(design: Design, fitted: Fit, most: int) -> list[np.ndarray]:
    """Draw by lake: the factors on K and on L-infinity that are not the paper's, as geometric means over the fish."""
    draws = thinned(fitted.draw_numbers, most)
    on_K = on_linf = np.ones((len(draws), len(design.lakes)))
    if LAKE_DENSITY in fitted.extra:
        usual_density = design.covariates[LAKE_DENSITY].groupby(design.lake_idx).first()
        on_linf = np.exp(np.outer(fitted.extra[LAKE_DENSITY].ravel()[draws], usual_density))
    if not fitted.edited:
        return [on_K, on_linf]
    whole = evaluate(fitted, [fitted.model["_K_factor"], fitted.model["_linf_factor"]], draws)
    usual = multipliers(design, fitted.draws("effect")[draws]) if "effect" in fitted.posterior else (1, 1)
    fish = pd.get_dummies(design.lake_idx).to_numpy(dtype=float) * design.groups[["count"]].to_numpy()
    added = [np.exp(np.log(own / papers) @ fish / fish.sum(axis=0)) for own, papers in zip(whole, usual, strict=True)]
    return [added[0], added[1] * on_linf]


def errors(design: Design, fitted: Fit, new_lakes: bool = False) -> np.ndarray:
    """Each fish's length less its prediction."""
    return (
        design.fish["length_cm"].to_numpy() - expected_lengths(design, fitted, new_lakes).mean(axis=0)[design.group_idx]
    )


def pointwise(design: Design, fitted: Fit) -> tuple[np.ndarray, np.ndarray]:
    expected, sigma = expected_lengths(design, fitted), thinned(fitted.draws("sigma"), DRAWS_FOR_PREDICTION)[:, None]
    length, parts = design.fish["length_cm"].to_numpy(), []
    for rows in np.array_split(np.arange(len(length)), -(-len(length) // 2000)):
        standardised = (length[rows] - expected[:, design.group_idx[rows]]) / sigma
        parts.append(comparison.waic(-0.5 * standardised**2 - np.log(sigma * np.sqrt(2 * np.pi))))
    return np.concatenate([elpd for elpd, _ in parts]), np.concatenate([doubtful for _, doubtful in parts])


def dic(deviance: np.ndarray) -> float:
    """As R2jags has it: the effective number of parameters is half the variance of the deviance."""
    return float(deviance.mean() + deviance.var() / 2)


def compare(design: Design, fits: Mapping[int, Fit]) -> pd.DataFrame:
    """A row per model: what it holds, its DIC with that number's Monte Carlo error, and WAIC's predictive score."""
    rows = [
        {
            "model": number,
            **describe(terms_of(each)),
            "deviance": deviance.mean(),
            "DIC": dic(deviance),
            "DIC error": monte_carlo_error(deviance, dic),
        }
        for number, each in fits.items()
        for deviance in [each.draws("deviance")]
    ]
    table = pd.DataFrame(rows)
    scores = comparison.compare({each.name: pointwise(design, each) for each in fits.values()})
    return table.assign(
        **{"ΔDIC": table["DIC"] - table["DIC"].min(), "Δelpd": scores["difference"], "se": scores["se"]}
    )
