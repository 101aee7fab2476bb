"""The likelihood of capture histories in an open population, with each fish's unseen arrival and death summed out."""

from dataclasses import astuple
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.blocks import summed
from fishbook.mark_recapture.captures import Captures, Tallies
from fishbook.mark_recapture.simulate import caught_fish
from fishbook.mark_recapture.states import Rates, history_log_probabilities


def capture_histories(
    captures: Captures,
    logit_survival: Any,
    logit_capture: Any,
    log_recruitment: Any,
    psi: Any,
    rho1: Any,
    size: int,
    term: str = "S",
    version: str = "corrected",
) -> None:
    """Add the number of fish `caught`, and each one's history, to the model as observed variables.

    Each rate is one number, or has a value for each gap between occasions (for capture, each occasion). Survival is
    over a year if `term` is S, and otherwise over the median gap. For groups with rates of their own, call this once
    for each, within `pm.Model(name)`.
    """
    M, gaps = pm.Data("M", float(size)), len(captures.years) - 1
    logit_survival, logit_capture = logit_survival + np.zeros(gaps), logit_capture + np.zeros(gaps + 1)
    S_each, p_year = pm.math.invlogit(logit_survival), pm.math.invlogit(logit_capture)
    pm.Deterministic("p_year", p_year, dims="year")
    if captures.occasions.yearly and term == "S":
        S_between, weights = pm.Deterministic("S_year", S_each, dims="from_year"), np.ones(gaps)
    else:
        S_between, weights = over_gaps(captures, pm.math.invlogit(logit_survival.mean()), S_each, term)

    b = (1 - rho1) / weights.sum()
    pm.Deterministic("B", M * psi * b)
    later = 1 - rho1 if version == "corrected" else (1 - rho1) ** 2 / (1 - b)
    shares = weights * pt.exp(log_recruitment)
    entry = pm.Deterministic("entry", pt.concatenate([[rho1], later * shares / shares.sum()]), dims="year")

    rates = Rates(psi, entry, S_between, p_year * captures.sampled)
    caught = pm.Binomial("caught", M.astype("int64"), psi * (rates.alpha() * rates.p).sum(), observed=captures.fish)
    summed(caught, pt.zeros(()))
    summed(_each_fish(captures, rates), log_likelihood(captures, M, psi, entry, S_between, p_year))


def _each_fish(captures: Captures, rates: Rates) -> Any:
    """A row for each fish: its history, given that it was caught at all. Simulated fish are all released."""
    removed = captures.removed.repeat(captures.counts)

    def logp(histories: Any, entry: Any, S: Any, p: Any) -> Any:
        own = Rates(rates.psi, *(pt.flatten(each) for each in (entry, S, p)))
        return history_log_probabilities(histories, removed, own)

    def random(entry: Any, S: Any, p: Any, rng: Any, size: Any) -> np.ndarray:
        by_draw = np.vectorize(caught_fish, signature="(),(t),(u),(t),()->(n,t)")
        return by_draw(size[-1], entry[..., 0, :], S[..., 0, :], p[..., 0, :], rng)

    forms = {"logp": logp, "random": random, "signature": "(t),(u),(t)->(t)", "dtype": "int8"}
    histories = captures.histories.repeat(captures.counts, axis=0).astype(np.int8)
    return pm.CustomDist("histories", rates.entry, rates.S, rates.p, **forms, observed=histories)


def over_gaps(captures: Captures, S: Any, S_each: Any, term: str) -> tuple[Any, Any]:
    """Survival over each gap, and the recruits that a gap adds, as a multiple of those that a year adds.

    Recruits arrive steadily, and some die before the next occasion: three years add 1 + S + S^2 times as many as one.
    """
    gaps = pm.Data("gaps", captures.occasions.gaps)
    unit = 1.0 if term == "S" else pm.Data("median_gap", captures.median_gap)
    log_annual = pt.log(S) / unit
    pm.Deterministic("S_year", S_each ** (1 / unit), dims="from_year")
    S_gap = pm.Deterministic("S_gap", S_each ** (gaps / unit), dims="from_year")
    return S_gap, pt.expm1(gaps * log_annual) / pt.expm1(log_annual)


def log_likelihood(captures: Captures, M: Any, psi: Any, entry: Any, S: Any, p: Any) -> Any:
    """Equations 2-4. The cost depends on the number of years, and not on the number of fish."""
    *tallies, sampled = _data("tallies", np.array([*astuple(captures.tallies()), captures.sampled], dtype=float))
    n, rates = Tallies(*tallies), Rates(psi, *map(pt.as_tensor, (entry, S, p * sampled)))
    fish, log_miss, alpha, chi = n.first.sum(), pt.log1p(-rates.p), rates.alpha(), rates.chi()
    return (
        fish * pt.log(psi)
        + (n.first * pt.log(alpha) + n.caught * pt.log(p) + (n.known_alive - n.caught) * log_miss).sum()
        + ((n.known_alive - n.last)[:-1] * pt.log(S) + (n.last_released * pt.log(chi))[:-1]).sum()
        + (M - fish) * pt.log1p(-psi * (alpha * rates.p).sum())
    )


def _data(name: str, rows: np.ndarray) -> list[Any]:
    """As `pm.Data`, studies with as many occasions share one compiled model."""
    table = rows if pm.Model.get_context(error_if_none=False) is None else pm.Data(name, rows)
    return [table[row] for row in range(len(rows))]
