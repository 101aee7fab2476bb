"""What an open population gives the three checks, and the field's own tests of it."""

from collections.abc import Callable

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import analysis, misfit
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.states import history_log_probabilities
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, combined, few_rows
from fishbook.studies.mark_recapture import answer, shedding
from fishbook.studies.mark_recapture.checks_of_closed import of_closed
from fishbook.studies.mark_recapture.verdicts import (
    MOST_FISH_NAMED,
    TOO_GOOD,
    as_rows,
    direction_of,
    stray_counts,
    too_good,
)
from fishbook.studies.reading.text import counted
from fishbook.studies.sampled import Sampled

# An interval of abundance whose limits differ by this factor says too little to act on.
TOO_WIDE = 10
# If no more than this share of the fish lose both tags in a year, survival is hardly affected.
SLIGHT_SHEDDING = 0.02
DRAWS, HISTORIES_AT_ONCE = 1000, 2000


def findings(
    study: Captures | Samples, fitted: Fit, refit: Callable[[Captures], Fit] = analysis.fit, seed: int = 1
) -> list[Finding]:
    """`refit` fits the same model to other captures. It is called only if a few fish have a large influence."""
    if isinstance(study, Samples) or study.closed:
        return of_closed(study, fitted, seed)
    stated = answer.of_open(study, fitted)
    sampled, rates = (
        Sampled(fitted, Answer(last=stated["last"], S=stated["S"])),
        analysis.rates_of(study, fitted, DRAWS),
    )
    influence, rare = np.zeros(len(study.counts)), np.flatnonzero(study.counts <= MOST_FISH_NAMED)
    for start in range(0, len(rare), HISTORIES_AT_ONCE):
        block = rare[start : start + HISTORIES_AT_ONCE]
        influence[block] = sampled.influence(
            history_log_probabilities(study.histories[block], study.removed[block], rates)
        )
    rows = as_rows(study, influence, lambda rest: answer.of_open(rest, refit(rest)))
    decided = _enough_recaptures(study, fitted)
    by_priors = sampled.decided() if decided.passed else decided
    return combined([_follows(study, fitted, seed), decided, by_priors, few_rows(stated, rows)])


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
    returning, running = misfit.transience_3sr(captures), misfit.trap_dependence_2ct(captures)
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


def _enough_recaptures(captures: Captures, fitted: Fit) -> Finding:
    faults, (lower, upper) = [], np.quantile(fitted.draws("N")[:, -1], [0.025, 0.975])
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
    return Finding.of(DECIDED, faults, f"With {recaptures}, abundance is clear of the model's ceiling.")
