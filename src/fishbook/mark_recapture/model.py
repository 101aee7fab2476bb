"""The superpopulation Jolly-Seber model, with each fish's unseen arrival and death summed out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pymc as pm

from fishbook.errors import InputError
from fishbook.inference.blocks import Replacing
from fishbook.inference.effects import deviations
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.likelihood import capture_histories, log_likelihood

__all__ = ["PRIORS", "capture_histories", "jolly_seber", "log_likelihood", "occasion_effects", "survival_term"]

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


def survival_term(captures: Captures, priors: Mapping[str, str] | None = None) -> str:
    """Which of S and S_occasion has the prior.

    A flat prior on annual survival would insist that weekly survival is close to 1, so unless the study is yearly or
    the user has a prior for S, it is survival between occasions that gets the flat one.
    """
    given = set(priors or ())
    if {"S", "S_occasion"} <= given:
        raise InputError("S and S_occasion are one rate on two scales. Give a prior for only one of them.")
    return "S" if "S" in given or (captures.occasions.yearly and "S_occasion" not in given) else "S_occasion"


def priors_for(captures: Captures, overrides: Mapping[str, str] | None = None) -> Priors:
    priors = PRIORS.overridden(overrides)
    del priors["S_occasion" if survival_term(captures, overrides) == "S" else "S"]
    if captures.occasions.yearly:
        return priors
    return Priors({name: replace(prior, meaning=_by_occasion(prior.meaning)) for name, prior in priors.items()})


def _by_occasion(meaning: str) -> str:
    meaning = meaning.replace("Annual probability of capture", "Probability of capture on one occasion")
    return meaning.replace("in the first year", "at the start").replace("years", "occasions")


def jolly_seber(
    captures: Captures,
    size: int,
    version: str = "corrected",
    priors: Mapping[str, str] | None = None,
    by_year: bool = False,
) -> pm.Model:
    """Equations 1-4 of the chapter. `size` is M, the number of candidate fish."""
    with pm.Model(coords=captures.coords) as model, Replacing(priors):
        term = survival_term(captures, priors)
        S, p = pm.Uniform(term, 0, 1), pm.Uniform("p", 0, 1)
        psi, rho1 = pm.Uniform("psi", 0, 1), pm.Uniform("rho1", 0, 1)

        logit_survival, logit_capture, log_recruitment = pm.math.logit(S), pm.math.logit(p), 0
        if by_year:
            logit_survival += occasion_effects(captures, "survival", pm.HalfNormal("sd_survival", 1))
            logit_capture += occasion_effects(captures, "capture", pm.HalfNormal("sd_capture", 1))
            log_recruitment += occasion_effects(captures, "recruitment", pm.HalfNormal("sd_recruitment", 1))

        capture_histories(captures, logit_survival, logit_capture, log_recruitment, psi, rho1, size, term, version)
    return model


def occasion_effects(captures: Captures, rate: str, sd: Any) -> Any:
    """Random effects on one of the `RATES`. They are multiplied by a switch, so one compilation serves each variant."""
    information, dim = {
        "survival": (captures.recaptures / 16, "from_year"),
        "capture": (captures.fish, "year"),
        "recruitment": (captures.recaptures / 8, "entry_year"),
    }[rate]
    varies = pm.Data(f"{rate}_varies", 1.0)
    noise = pm.Data(f"{rate}_noise", np.sqrt(len(captures.years) / information))
    # An effect that is switched off meets no data, so its noise is huge.
    return varies * deviations(rate, sd, noise / (varies + 1e-6), dim)
