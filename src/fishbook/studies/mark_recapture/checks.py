"""What an open population gives the three checks, and the field's own tests of it."""

from collections.abc import Callable, Sequence

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import analysis, misfit
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.options import RATES
from fishbook.mark_recapture.states import history_log_probabilities
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, combined, few_rows
from fishbook.studies.mark_recapture import answer, other_columns, shedding
from fishbook.studies.mark_recapture.checks_of_closed import of_closed
from fishbook.studies.mark_recapture.verdicts import (
    MOST_FISH_NAMED,
    TOO_GOOD,
    as_rows,
    by_association,
    stray_counts,
    too_even,
    too_good,
)
from fishbook.studies.reading.text import counted
from fishbook.studies.rivals import Rival, against
from fishbook.studies.sampled import Sampled
from fishbook.studies.wording import in_a_list

# An interval of abundance whose limits differ by this factor says too little to act on.
TOO_WIDE = 10
# If no more than this share of the fish lose both tags in a year, survival is hardly affected.
SLIGHT_SHEDDING = 0.02
DRAWS, HISTORIES_AT_ONCE = 1000, 2000


def findings(
    study: Captures | Samples,
    fitted: Fit,
    refit: Callable[[Captures], Fit] = analysis.fit,
    seed: int = 1,
    variants: Sequence[Fit] = (),
) -> list[Finding]:
    """`refit` fits the same model to other captures. It is called only if some fish stand out from the rest."""
    if isinstance(study, Samples) or study.closed:
        return of_closed(study, fitted, seed)

    def answer_of(captures: Captures) -> Answer:
        return answer.of_open(captures, refit(captures))

    stated, catches = answer.headline(answer.of_open(study, fitted)), other_columns.Catches.of(study)
    sampled, rates = Sampled(fitted, stated), analysis.rates_of(study, fitted, DRAWS)
    influence, rare = np.zeros(len(study.counts)), np.flatnonzero(study.counts <= MOST_FISH_NAMED)
    for start in range(0, len(rare), HISTORIES_AT_ONCE):
        block = rare[start : start + HISTORIES_AT_ONCE]
        influence[block] = sampled.influence(
            history_log_probabilities(study.histories[block], study.removed[block], rates)
        )
    rows = as_rows(study, influence, answer_of)
    decided = _enough_recaptures(study, fitted)
    by_priors = sampled.decided() if decided.passed else decided
    of_rates = steady_rates(study, fitted, variants)
    found = [_catches_follow(study, fitted, seed), *_fish_alike(study), of_rates, decided, by_priors]
    found += [_shedding(study, fitted) or other_columns.marks_kept(catches, stated), *other_columns.left_out(catches)]
    return combined([*found, *other_columns.kinds_alike(catches, stated, answer_of), few_rows(stated, rows)])


def steady_rates(captures: Captures, fitted: Fit, variants: Sequence[Fit]) -> Finding:
    """The rival is whichever of the models with other rates varying predicts best."""
    varying = [rate for rate in RATES if f"sd_{rate}" in fitted.terms]
    assumption = f"only {in_a_list(varying)} may change over time" if varying else "the rates are the same throughout"
    if not (others := [each for each in variants if each.name != fitted.name]):
        return Finding.assumed(assumption, "No model with other rates was fitted. That takes three or more occasions.")
    best = max(others, key=lambda each: analysis.left_out(captures, each)[0] @ captures.counts)
    rates = [rate for rate in RATES if f"sd_{rate}" in best.terms]
    name = f"If {in_a_list(rates)} may change over time" if rates else "With constant rates"
    rival = Rival(name, answer.headline(answer.of_open(captures, best)), wider=True)
    advice = f"To report that, use -p vary {','.join(rates)}." if rates else "To report that, leave out -p vary."
    stated = answer.headline(answer.of_open(captures, fitted))
    return against(stated, rival.scored(analysis.compare(captures, [fitted, best])), advice).tests(assumption)


def _catches_follow(captures: Captures, fitted: Fit, seed: int) -> Finding:
    faults = []
    if strays := stray_counts(captures, fitted, seed):
        remedy = "Check the dates and tags of that occasion."
        if not {"sd_capture", "sd_survival", "sd_recruitment"} <= set(fitted.terms):
            remedy = (
                "The intervals are too narrow. Effort, survival or recruitment may have changed over time: try "
                "-p vary survival,capture,recruitment."
            )
        faults.append(f"The catches vary more than the model allows: there were {', and '.join(strays)}. {remedy}")
    faults += too_even(captures, fitted, seed)
    return Finding.of(FOLLOWS, faults, "The numbers of new and recaught fish are like those simulated from the model.")


def _shedding(captures: Captures, fitted: Fit) -> Finding | None:
    if not (keeping := shedding.yearly_share_keeping_a_tag(captures)):
        return None
    survival = fitted.draws("S").mean()
    text = (
        f"The double tags show that about {1 - keeping:.0%} of the fish a year lose both, and count as dead. Allowing "
        f"for that, survival per year is roughly {min(survival / keeping, 1):.2f}, and not {survival:.2f}."
    )
    return Finding(FOLLOWS, keeping >= 1 - SLIGHT_SHEDDING, text).tests(other_columns.TAGS_KEPT)


def _fish_alike(captures: Captures) -> list[Finding]:
    returning, running = misfit.transience_3sr(captures), misfit.trap_dependence_2ct(captures)
    of_survival = by_association(
        returning,
        "newly tagged fish survive and stay as well as the rest",
        "Test 3.SR",
        "Newly tagged fish were seen again less often than fish tagged earlier, by {} percentage points. Some may be "
        "passing through, shedding tags or dying of handling, or be much harder to catch than others.",
        "Newly tagged fish were seen again more often than fish tagged earlier, by {} percentage points. Survival may "
        "fall with age or with repeated handling, so the estimate is an average over unlike fish.",
    )
    of_capture = by_association(
        running,
        "all fish are equally easy to catch, whatever their past",
        "Test 2.CT",
        "A fish just caught was more likely to be caught next time than one that was missed, by {} percentage points. "
        "Some fish may be easier to catch than others, or away for a time, or some rows may not be captures.",
        "A fish just caught was less likely to be caught next time than one that was missed, by {} percentage points. "
        "Fish may avoid the gear or skip a season after capture.",
    )
    return [of_survival, of_capture]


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
