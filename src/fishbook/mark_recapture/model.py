"""The superpopulation Jolly-Seber model, with each fish's unseen arrival and death summed out."""

from collections.abc import Mapping
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from fishbook.errors import InputError
from fishbook.inference.effects import deviations
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.mark_recapture.captures import Captures, Tallies
from fishbook.mark_recapture.options import RATES

PRIORS = Priors(
    S=Prior("Uniform(0, 1)", "Annual survival", PROBABILITY),
    S_occasion=Prior("Uniform(0, 1)", "Survival over the median gap between occasions", PROBABILITY),
    p=Prior("Uniform(0, 1)", "Annual probability of capture", PROBABILITY),
    psi=Prior("Uniform(0, 1)", "Probability that one of the M candidates is a real fish", PROBABILITY),
    rho1=Prior("Uniform(0, 1)", "Share of all fish that were present in the first year", PROBABILITY),
    sd_survival=Prior("HalfNormal(1)", "SD among years of logit survival, if it varies", POSITIVE),
    sd_capture=Prior("HalfNormal(1)", "SD among years of logit capture probability, if it varies", POSITIVE),
    sd_recruitment=Prior("HalfNormal(1)", "SD among years of log recruitment, if it varies", POSITIVE),
)


def priors_for(captures: Captures, overrides: Mapping[str, str] | None = None) -> Priors:
    """Only one of S and S_occasion has a prior.

    A flat prior on annual survival would insist that weekly survival is close to 1, so unless the study is yearly or
    the user has a prior for S, it is survival between occasions that gets the flat one.
    """
    priors, given = PRIORS.overridden(overrides), set(overrides or ())
    if {"S", "S_occasion"} <= given:
        raise InputError("S and S_occasion are one rate on two scales. Give a prior for only one of them.")
    annual = "S" in given or (captures.occasions.yearly and "S_occasion" not in given)
    del priors["S_occasion" if annual else "S"]
    if captures.occasions.yearly:
        return priors
    return Priors({name: replace(prior, meaning=_by_occasion(prior.meaning)) for name, prior in priors.items()})


def _by_occasion(meaning: str) -> str:
    meaning = meaning.replace("Annual probability of capture", "Probability of capture on one occasion")
    return meaning.replace("in the first year", "at the start").replace("years", "occasions")


def jolly_seber(
    captures: Captures, size: int, version: str = "corrected", priors: Priors = PRIORS, by_year: bool = False
) -> pm.Model:
    """Equations 1-4 of the chapter. `size` is M, the number of candidate fish."""
    years, survival_term = captures.years, "S" if "S" in priors else "S_occasion"
    with pm.Model(coords={"year": years, "from_year": years[:-1], "entry_year": years[1:]}) as model:
        M = pm.Data("M", float(size))
        S, p, psi, rho1 = (priors.variable(name) for name in (survival_term, "p", "psi", "rho1"))
        survival, capture, recruitment = year_effects(captures, priors) if by_year else no_effects(len(years))
        S_each = pm.math.invlogit(pm.math.logit(S) + survival)
        p_year = pm.Deterministic("p_year", pm.math.invlogit(pm.math.logit(p) + capture), dims="year")

        if captures.occasions.yearly and survival_term == "S":
            S_between, weights = pm.Deterministic("S_year", S_each, dims="from_year"), np.ones(len(years) - 1)
        else:
            S_between, weights = over_gaps(captures, S, S_each, survival_term)
        b = (1 - rho1) / weights.sum()
        pm.Deterministic("B", M * psi * b)
        later = 1 - rho1 if version == "corrected" else (1 - rho1) ** 2 / (1 - b)
        shares = weights * pt.exp(recruitment)
        entry = pm.Deterministic("entry", pt.concatenate([[rho1], later * shares / shares.sum()]), dims="year")
        pm.Potential("captures", log_likelihood(captures, M, psi, entry, S_between, p_year))
    return model


def over_gaps(captures: Captures, S: Any, S_each: Any, survival_term: str) -> tuple[Any, Any]:
    """Survival over each gap, and the recruits that a gap adds, as a multiple of those that a year adds.

    Recruits arrive steadily, and some die before the next occasion: three years add 1 + S + S^2 times as many as one.
    """
    gaps = pm.Data("gaps", captures.occasions.gaps)
    unit = 1.0 if survival_term == "S" else pm.Data("median_gap", captures.median_gap)
    log_annual = pt.log(S) / unit
    if survival_term != "S":
        pm.Deterministic("S", pt.exp(log_annual))
    pm.Deterministic("S_year", S_each ** (1 / unit), dims="from_year")
    S_gap = pm.Deterministic("S_gap", S_each ** (gaps / unit), dims="from_year")
    return S_gap, pt.expm1(gaps * log_annual) / pt.expm1(log_annual)


def log_likelihood(captures: Captures, M: Any, psi: Any, entry: Any, S: Any, p: Any) -> Any:
    """Equations 2-4. The cost depends on the number of years, and not on the number of fish."""
    *tallies, sampled = _data("tallies", np.array([*astuple(captures.tallies()), captures.sampled], dtype=float))
    n = Tallies(*tallies)
    fish, log_miss = n.first.sum(), pt.log1p(-p) * sampled
    # unseen[t] / unseen[s]: a fish alive in year s is missed in years s to t - 1, and survives to year t.
    elapsed = pt.concatenate([[0.0], pt.cumsum(pt.log(S) + log_miss[:-1])])
    unseen = pt.exp(elapsed - elapsed[-1] / 2)

    alpha = unseen * pt.cumsum(entry / unseen)
    caught_from = pt.cumsum((unseen * p * sampled)[::-1])[::-1] / unseen
    chi = 1 - S * caught_from[1:]
    return (
        fish * pt.log(psi)
        + (n.first * pt.log(alpha) + n.caught * pt.log(p) + (n.known_alive - n.caught) * log_miss).sum()
        + ((n.known_alive - n.last)[:-1] * pt.log(S) + n.last_released[:-1] * pt.log(chi)).sum()
        + (M - fish) * pt.log1p(-psi * (entry * caught_from).sum())
    )


def _data(name: str, rows: np.ndarray) -> list[Any]:
    """As `pm.Data`, studies with as many occasions share one compiled model."""
    table = rows if pm.Model.get_context(error_if_none=False) is None else pm.Data(name, rows)
    return [table[row] for row in range(len(rows))]


def no_effects(years: int) -> list[np.ndarray]:
    return [np.zeros(years - 1), np.zeros(years), np.zeros(years - 1)]


def year_effects(captures: Captures, priors: Priors) -> list[Any]:
    """Year effects on the three rates. Each is multiplied by a switch, so one compiled model serves every variant."""
    varies = pm.Data("varies", np.ones(len(RATES)))
    information = np.array([captures.recaptures / 16, captures.fish, captures.recaptures / 8])
    noise = pm.Data("noise", np.sqrt(len(captures.years) / information))
    effects = []
    for i, (rate, dim) in enumerate(zip(RATES, ("from_year", "year", "entry_year"), strict=True)):
        # An effect that is switched off meets no data, so its noise is huge.
        effect = deviations(rate, priors.variable(f"sd_{rate}"), noise[i] / (varies[i] + 1e-6), dim)
        effects.append(varies[i] * effect)
    return effects
