"""Fit the Jolly-Seber model, choose and check its augmented size, and compare its variants."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fishbook.inference import comparison
from fishbook.inference.blocks import differs
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import not_this_chapters, priors_in
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import thinned
from fishbook.mark_recapture import closed
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.model import jolly_seber, priors_for, survival_term
from fishbook.mark_recapture.options import OPTIONS, RATES, check_against
from fishbook.mark_recapture.states import Rates, draw_abundance, draw_superpopulation, history_log_probabilities
from fishbook.options import EFFORT, checked

VARIANTS: tuple[tuple[str, ...], ...] = ((), *((rate,) for rate in RATES), RATES)
YEARLY_TERMS = {"survival": "S_year", "capture": "p_year", "recruitment": "B_year"}
FEW_RECAPTURES = 10
UNITS = {"N": "fish", "B": "fish a year", "B_year": "fish", "S": "per year", "S_year": "per year", "p": "per occasion"}
UNITS["N_ever"] = "fish"


@checked(OPTIONS | EFFORT)
def fit(
    captures: Captures | Samples,
    *,
    version: str = "corrected",
    vary: Sequence[str] = (),
    augmented_size: int | None = None,
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
    model: Callable[..., Any] = jolly_seber,
) -> Fit:
    """Fit one model. `vary` names the rates that change over time: any of survival, capture and recruitment.

    A study that was read as closed gets the model `closed`, in which capture always varies. For an open one, `model`
    builds the `pm.Model`, as the study notebook's function does.
    """
    check_against(captures, version, vary, augmented_size)
    if isinstance(captures, Samples) or captures.closed:
        fitted = closed.fit_strata(captures.strata, seed) if captures.strata else closed.fit(captures.samples(), seed)
        if priors:
            fitted.warnings.append("The priors given are for an open population, and were not used.")
        return fitted
    return _Fitter(captures, version, priors, bool(vary), model).fit(vary, augmented_size, effort, seed)


@checked(OPTIONS | EFFORT)
def fit_variants(
    captures: Captures,
    *,
    version: str = "corrected",
    augmented_size: int | None = None,
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
    done: Sequence[Fit] = (),
    model: Callable[..., Any] = jolly_seber,
) -> list[Fit]:
    """The constant model, each rate varying alone, and all three varying. Those already `done` are not refitted."""
    check_against(captures, version, RATES, augmented_size)
    fits = {each.name: each for each in done}
    fitters: dict[bool, _Fitter] = {}
    for vary in (vary for vary in VARIANTS if _name(version, vary) not in fits):
        if bool(vary) not in fitters:
            fitters[bool(vary)] = _Fitter(captures, version, priors, bool(vary), model)
        fits[_name(version, vary)] = fitters[bool(vary)].fit(vary, augmented_size, effort, seed)
    names = [_name(version, vary) for vary in VARIANTS]
    return [fits[name] for name in (*names[:-1], *(name for name in fits if name not in names), names[-1])]


def compare(captures: Captures, fits: Sequence[Fit]) -> pd.DataFrame:
    """How well each model predicts the history of a fish that was left out."""
    return comparison.compare({each.name: left_out(captures, each) for each in fits}, captures.counts)


def left_out(captures: Captures, fitted: Fit) -> tuple[np.ndarray, np.ndarray]:
    """`comparison.leave_one_out` of each history, for the captures that were fitted. It is worked out once."""
    if "left_out" not in vars(fitted):
        rates = rates_of(captures, fitted, most=2000)
        blocks = [slice(start, start + 2000) for start in range(0, len(captures.counts), 2000)]
        terms = (history_log_probabilities(captures.histories[rows], captures.removed[rows], rates) for rows in blocks)
        parts = zip(*map(comparison.leave_one_out, terms), strict=True)
        vars(fitted)["left_out"] = tuple(map(np.concatenate, parts))
    return vars(fitted)["left_out"]


def freeman_tukey(captures: Captures, fitted: Fit, seed: int = 1) -> pd.DataFrame:
    """For each draw, how far the real yearly catches and a replicate of them lie from those expected."""
    abundance, p = fitted.draws("N"), rates_of(captures, fitted).p
    catches = {
        "observed": captures.tallies().caught,
        "replicated": np.random.default_rng([seed, 1]).binomial(abundance, p),
    }
    return pd.DataFrame({name: ((np.sqrt(n) - np.sqrt(abundance * p)) ** 2).sum(axis=1) for name, n in catches.items()})


def rates_of(captures: Captures, fitted: Fit, most: int = 10**9) -> Rates:
    """At `most` so many draws of the rates."""
    names = ("psi", "entry", "S_gap" if "S_gap" in fitted.posterior else "S_year", "p_year")
    psi, entry, S, p = (thinned(fitted.draws(name), most) for name in names)
    return Rates(psi, entry, S, p * captures.sampled)


def starting_size(captures: Captures) -> int:
    """Ten times a Petersen-like guess at the number of fish ever present. A larger M costs no time."""
    guess = 10 * max(captures.fish, captures.fish**2 / (captures.recaptures + 1))
    step = 10 ** int(np.log10(guess))
    return int(np.ceil(guess / step) * step)


def presses_on_size(fitted: Fit) -> bool:
    """Whether the ceiling M, rather than the data, is what limits abundance."""
    return bool(np.mean(fitted.draws("psi") > 0.9) > 0.025)


def _name(version: str, vary: Sequence[str]) -> str:
    return "-".join([version, *vary])


class _Fitter:
    def __init__(
        self, captures: Captures, version: str, priors: Mapping[str, str] | None, by_year: bool, build: Callable
    ) -> None:
        usual = priors_for(captures, priors)
        model = build(captures, starting_size(captures), version, priors, by_year)
        if "histories" not in model.named_vars or not {"psi", "rho1"} <= set(model.named_vars):
            raise not_this_chapters("it does not call capture_histories with psi and rho1")
        self.captures, self.version, self.term = captures, version, survival_term(captures, priors)
        self.usual, self.priors, self.edited = usual, priors_in(model, usual), differs(build, jolly_seber)
        self.sampler = Sampler(model)

    def fit(self, vary: Sequence[str], given_size: int | None, effort: str, seed: int) -> Fit:
        captures, vary = self.captures, [rate for rate in RATES if rate in vary]
        name = _name(self.version, vary)
        switches = {f"{rate}_varies": rate in vary for rate in RATES if f"{rate}_varies" in self.sampler.model.data}
        if lacking := [rate for rate in vary if f"{rate}_varies" not in switches]:
            raise not_this_chapters(f"it has no occasion_effects with which to let {lacking[0]} vary")
        for size in [given_size] if given_size else [starting_size(captures) * growth for growth in (1, 10, 100)]:
            fitted = self.sampler.sample(name, effort, seed, {"M": size, **switches})
            if not presses_on_size(fitted):
                break

        # With covariates, the rates to report are those of an average occasion.
        unit = 1 if self.term == "S" else captures.median_gap
        S_each = fitted.posterior["S_gap"] ** (unit / captures.occasions.gaps) if "S_gap" in fitted.posterior else None
        survival = expit(logit(fitted.posterior["S_year"] if S_each is None else S_each).mean("from_year"))
        capture = expit(logit(fitted.posterior["p_year"]).mean("year"))
        fitted.restate(S=survival ** (1 / unit), S_occasion=survival ** (captures.median_gap / unit), p=capture)

        posterior = fitted.posterior
        rates, rng = rates_of(captures, fitted), np.random.default_rng(seed)
        abundance, ever = draw_abundance(captures, rates, size, rng), draw_superpopulation(captures, rates, size, rng)
        posterior["N"] = (posterior["entry"].dims, abundance.reshape(posterior["entry"].shape))
        posterior["N_ever"] = (posterior["psi"].dims, ever.reshape(posterior["psi"].shape))
        posterior["B_year"] = size * posterior["psi"] * posterior["entry"][..., 1:].rename(year="entry_year")
        posterior.attrs |= {"augmented_size": size, "version": self.version}
        terms = ["S", "S_occasion", "p", "psi", "rho1", "B", *(f"sd_{rate}" for rate in vary), "N_ever", "N"]
        fitted.describe([*terms, *(YEARLY_TERMS[rate] for rate in vary)], self.priors, self.usual, self.edited)
        fitted.units = UNITS
        fitted.warnings = _cautions(captures, fitted, size)
        return fitted


def _cautions(captures: Captures, fitted: Fit, size: int) -> list[str]:
    cautions = []
    if presses_on_size(fitted):
        cautions.append(
            f"The ceiling of M = {size:,} fish, and not the data, is limiting abundance. "
            "Raise augmented_size or leave it out; if that does not help, the data set no upper limit."
        )
    if captures.recaptures < FEW_RECAPTURES:
        cautions.append(
            f"The number of recaptures is only {captures.recaptures}, so the estimates lean on the priors, "
            "and the upper limits of abundance on the augmented size."
        )
    if captures.sampled.sum() == 2:
        cautions.append("Two occasions barely separate survival from capture probability. Treat both with caution.")
    return cautions
