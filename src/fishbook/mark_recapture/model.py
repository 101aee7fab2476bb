"""The superpopulation Jolly-Seber model, with each fish's unseen arrival and death summed out."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.effects import deviations
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.schema import RATES

PRIORS = Priors(
    S=Prior("Uniform(0, 1)", "Annual survival", PROBABILITY),
    p=Prior("Uniform(0, 1)", "Annual probability of capture", PROBABILITY),
    psi=Prior("Uniform(0, 1)", "Probability that one of the M candidates is a real fish", PROBABILITY),
    rho1=Prior("Uniform(0, 1)", "Share of all fish that were present in the first year", PROBABILITY),
    sd_survival=Prior("HalfNormal(1)", "SD among years of logit survival, if it varies", POSITIVE),
    sd_capture=Prior("HalfNormal(1)", "SD among years of logit capture probability, if it varies", POSITIVE),
    sd_recruitment=Prior("HalfNormal(1)", "SD among years of log recruitment, if it varies", POSITIVE),
)


def jolly_seber(
    captures: Captures, size: int, version: str = "corrected", priors: Priors = PRIORS, by_year: bool = False
) -> pm.Model:
    """Equations 1-4 of the chapter. `size` is M, the number of candidate fish."""
    years = captures.years
    with pm.Model(coords={"year": years, "from_year": years[:-1], "entry_year": years[1:]}) as model:
        M = pm.Data("M", float(size))
        S, p, psi, rho1 = (priors.variable(name) for name in ("S", "p", "psi", "rho1"))
        b = (1 - rho1) / (len(years) - 1)
        pm.Deterministic("B", M * psi * b)

        later = b if version == "corrected" else (1 - rho1) * b / (1 - b)
        survival, capture, recruitment = year_effects(captures, priors) if by_year else no_effects(len(years))
        entry = pt.concatenate([[rho1], later * pt.exp(recruitment) / pt.exp(recruitment).mean()])
        entry = pm.Deterministic("entry", entry, dims="year")
        S_year = pm.Deterministic("S_year", pm.math.invlogit(pm.math.logit(S) + survival), dims="from_year")
        p_year = pm.Deterministic("p_year", pm.math.invlogit(pm.math.logit(p) + capture), dims="year")
        pm.Potential("captures", log_likelihood(captures, M, psi, entry, S_year, p_year))
    return model


def log_likelihood(captures: Captures, M: Any, psi: Any, entry: Any, S: Any, p: Any) -> Any:
    """Equations 2-4. The cost depends on the number of years, and not on the number of fish."""
    n, sampled = captures.tallies(), captures.sampled.astype(float)
    log_miss = pt.log1p(-p) * sampled
    # unseen[s, t]: a fish alive in year s is missed in years s to t - 1, and survives to year t.
    elapsed = pt.concatenate([[0.0], pt.cumsum(pt.log(S) + log_miss[:-1])])
    onward = np.triu(np.ones((len(sampled), len(sampled))))
    unseen = pt.exp((elapsed[None, :] - elapsed[:, None]) * onward) * onward

    alpha = (entry[:, None] * unseen).sum(axis=0)
    caught_from = (unseen * p * sampled).sum(axis=1)
    chi = 1 - S * caught_from[1:]
    return (
        captures.fish * pt.log(psi)
        + (n.first * pt.log(alpha) + n.caught * pt.log(p) + (n.known_alive - n.caught) * log_miss).sum()
        + ((n.known_alive - n.last)[:-1] * pt.log(S) + n.last_released[:-1] * pt.log(chi)).sum()
        + (M - captures.fish) * pt.log1p(-psi * (entry * caught_from).sum())
    )


def no_effects(years: int) -> list[np.ndarray]:
    return [np.zeros(years - 1), np.zeros(years), np.zeros(years - 1)]


def year_effects(captures: Captures, priors: Priors) -> list[Any]:
    """Year effects on the three rates. Each is multiplied by a switch, so one compiled model serves every variant."""
    varies = pm.Data("varies", np.ones(len(RATES)))
    noise = np.sqrt(len(captures.years) / np.array([captures.recaptures / 16, captures.fish, captures.recaptures / 8]))
    effects = []
    for i, (rate, dim) in enumerate(zip(RATES, ("from_year", "year", "entry_year"), strict=True)):
        # An effect that is switched off meets no data, so its noise is huge.
        effect = deviations(rate, priors.variable(f"sd_{rate}"), noise[i] / (varies[i] + 1e-6), dim)
        effects.append(varies[i] * effect)
    return effects
