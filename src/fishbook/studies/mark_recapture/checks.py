"""The three checks of a report: whether the model follows the data, the data decide the answer, and a few rows do."""

from collections.abc import Callable

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.inference.summary import thinned
from fishbook.mark_recapture import analysis
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.states import history_log_probabilities
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, pull, without_rows
from fishbook.studies.mark_recapture import answer, misfit, shedding
from fishbook.studies.mark_recapture.checks_of_closed import of_closed
from fishbook.studies.mark_recapture.verdicts import (
    CHECK_TAGS,
    MOST_FISH_NAMED,
    TOO_GOOD,
    direction_of,
    most_influential,
    name_fish,
    stray_counts,
    too_good,
)
from fishbook.studies.reading.text import counted

# An interval of abundance whose limits differ by this factor says too little to act on.
TOO_WIDE = 10
# If no more than this share of the fish lose both tags in a year, survival is hardly affected.
SLIGHT_SHEDDING = 0.02
LIMITS = [0.5, 0.025, 0.975]


def findings(
    study: Captures | Samples, fitted: Fit, refit: Callable[[Captures], Fit] = analysis.fit, seed: int = 1
) -> list[Finding]:
    """`refit` fits the same model to other captures. It is called only if a few fish have a large influence."""
    if isinstance(study, Samples) or study.closed:
        return of_closed(study, fitted, seed)
    return [_follows(study, fitted, seed), _decided(study, fitted), _few_fish(study, fitted, refit)]


def _follows(captures: Captures, fitted: Fit, seed: int) -> Finding:
    faults = []
    if strays := stray_counts(captures, fitted, seed):
        remedy = "Check the dates and tags of that occasion."
        if not {"sd_capture", "sd_survival", "sd_recruitment"} <= set(fitted.terms):
            remedy = (
                "The intervals are too narrow. Effort, survival or recruitment may have changed over time: try "
                "-p vary survival,capture,recruitment."
            )
        faults.append(f"The catches vary more than the model allows: there were {', and '.join(strays)}. {remedy}")
    if (keeping := shedding.yearly_share_keeping_a_tag(captures)) and keeping < 1 - SLIGHT_SHEDDING:
        survival = fitted.draws("S").mean()
        faults.append(
            f"The double tags show so much shedding that about {1 - keeping:.0%} of the fish a year lose both, "
            f"and count as dead. Allowing for that, survival per year is roughly {min(survival / keeping, 1):.2f}, "
            f"and not {survival:.2f}."
        )
    returning, running = misfit.returning(captures), misfit.caught_running(captures)
    if direction := direction_of(returning):
        cause = (
            "Some fish may be passing through, shedding their tags or dying of handling, or some are much easier to "
            "catch than others. Abundance could then be out in either direction."
            if direction > 0
            else "Survival may fall with age or with repeated handling, so the estimate is an average over unlike fish."
        )
        faults.append(
            f"Newly tagged fish were seen again {'less' if direction > 0 else 'more'} often than fish tagged earlier "
            f"and released with them, by {abs(100 * returning.difference):.0f} percentage points. {cause}"
        )
    if direction := direction_of(running):
        cause = (
            "Some fish may be easier to catch than others, or away for a time, or some rows may not be captures."
            if direction > 0
            else "Fish may avoid the gear or skip a season after capture."
        )
        faults.append(
            f"A fish that had just been caught was {'more' if direction > 0 else 'less'} likely to be caught next "
            f"time than one that had been missed, by {abs(100 * running.difference):.0f} percentage points. {cause}"
        )
    return Finding.of(
        FOLLOWS,
        faults,
        "The numbers of new and recaught fish are like those simulated from the model, and a fish's past captures "
        "have no clear bearing on whether it was caught again.",
    )


def _decided(captures: Captures, fitted: Fit) -> Finding:
    faults, priors = [], fitted.priors
    lower, upper = np.quantile(fitted.draws("N")[:, -1], LIMITS[1:])
    recaptures = counted(captures.recaptures, "recapture")
    if captures.sampled.sum() == 2:
        faults.append(
            "Two occasions cannot tell a fish that died from one that was missed, so the priors set survival and "
            "abundance. Sample again, or use -p closed true if no fish died or arrived between them."
        )
    elif analysis.presses_on_size(fitted):
        faults.append(
            f"The ceiling of {fitted.posterior.attrs['augmented_size']:,} fish (augmented_size), and not the "
            f"{recaptures}, sets the upper limit of abundance."
        )
    elif upper > TOO_WIDE * max(lower, 1):
        faults.append(
            f"With {recaptures}, the data allow anything from {lower:,.0f} to {upper:,.0f} fish, and the priors "
            "decide where in that range the estimate falls."
        )
    if (chance := fitted.draws("p").mean()) > TOO_GOOD:
        faults.append(too_good(chance))
    for name, rate in (("S" if "S" in priors else "S_occasion", "survival"), ("p", "capture probability")):
        # At this ratio of SDs, the prior holds as much information as the data.
        if fitted.draws(name).std() > np.sqrt(0.5) * priors[name].distribution.std() and captures.sampled.sum() > 2:
            faults.append(
                f"The prior {priors[name].text} says more about {rate} than the {recaptures} do, so that estimate is "
                "largely the prior's, and abundance depends on it."
            )
    return Finding.of(
        DECIDED,
        faults,
        f"The {recaptures} say more about survival and capture than the priors do, and abundance is clear of the "
        "model's ceiling.",
    )


def _few_fish(captures: Captures, fitted: Fit, refit: Callable[[Captures], Fit]) -> Finding:
    """Fish that each move abundance or survival by half its SD are left out, to see if together they move it by one."""

    def answers(fit: Fit) -> list[np.ndarray]:
        return [np.log1p(fit.draws("N")[:, -1]), fit.draws("S_occasion")]

    rates, rare = analysis.rates_of(captures, fitted, 1000), np.flatnonzero(captures.counts <= MOST_FISH_NAMED)
    pulls = np.zeros((2, len(captures.counts)))
    for block in np.array_split(rare, 1 + len(rare) // 2000):
        terms = history_log_probabilities(captures, rates, block)
        pulls[:, block] = [pull(terms, thinned(answer, 1000)) for answer in answers(fitted)]
    strongest = pulls[np.abs(pulls).max(axis=1).argmax()]
    suspects = most_influential(captures, strongest * np.sign(strongest[np.abs(strongest).argmax()]))
    if not len(suspects):
        return Finding(FEW_ROWS, True, "No one fish moves abundance or survival by as much as its standard deviation.")
    rest = captures.without(suspects)
    after = answer.of_open(rest, refit(rest)) if rest.recaptures else None
    return without_rows(answer.of_open(captures, fitted), after, name_fish(captures, suspects), CHECK_TAGS)
