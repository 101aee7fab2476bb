"""What a closed population gives the three checks, and the field's own tests of it."""

from dataclasses import replace

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import closed, misfit
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, Rows, few_rows, move, name_rows
from fishbook.studies.mark_recapture import answer, selectivity
from fishbook.studies.mark_recapture.two_events import Events
from fishbook.studies.mark_recapture.verdicts import (
    LEVEL,
    MOST_FISH_NAMED,
    TOO_GOOD,
    as_rows,
    direction_of,
    stray_counts,
    too_good,
)
from fishbook.studies.reading.text import counted, quote, some
from fishbook.studies.wording import in_a_list

# The other usual prior of a closed population moves its estimate by this factor when there are about six recaptures.
PRIOR_SHIFT = 1.15
# The textbook rule for a Petersen estimate.
FEWEST_IN_A_STRATUM = 7
FEWEST_SAMPLES = 3


def of_closed(study: Captures | Samples, fitted: Fit, seed: int) -> list[Finding]:
    if study.strata:
        rows = Finding.untested(FEW_ROWS, "each stratum has one count of each kind. Check them all.")
        return [_two_events_follow(study), _strata_decided(study.strata), rows]
    if isinstance(study, Samples):
        return [_closed_follows(study, fitted, seed), _closed_decided(study), _few_samples(study, fitted, seed)]
    return [_closed_follows(study, fitted, seed), _closed_decided(study.samples()), _few_closed_fish(study)]


def _closed_follows(study: Captures | Samples, fitted: Fit, seed: int) -> Finding:
    if np.count_nonzero(study.samples().marked) < 2:
        return _two_events_follow(study)
    faults = [
        f"The share of marked fish in the catches does not rise as the model expects: there were {stray}. Fish may "
        "have arrived, lost their marks, or not mixed after release, or a count may be mistyped."
        for stray in stray_counts(study, fitted, seed)
    ]
    agrees = "The recaptures on each occasion are like those simulated from the model"
    if isinstance(study, Samples):
        return Finding.of(FOLLOWS, faults, f"{agrees}. Without tags, unequal catchability cannot be tested.")
    if (direction := direction_of(misfit.often_caught(study))) > 0:
        faults.append(
            "Fish that had been caught often were the likeliest to be caught again. If some fish are always harder to "
            f"catch, the estimate is too low, and Chao's lower bound is {closed.chao(study):,.0f} fish. If "
            "instead fish left, arrived or shed their tags, it may be too high."
        )
    elif direction < 0:
        faults.append(
            "Fish that had been caught often were the least likely to be caught again. They "
            "may be learning to avoid the gear, which would make the estimate too high."
        )
    if (direction := direction_of(misfit.lately_caught(study))) > 0:
        faults.append(
            "Fish marked long before were recaught less often than those marked lately. They may be dying, leaving or "
            "losing their marks, which would make the estimate too high. Try -p closed false."
        )
    elif direction < 0:
        faults.append(
            "Fish were seldom recaught soon after a capture. They may hide while they recover, which would make the "
            "estimate too high."
        )
    return Finding.of(FOLLOWS, faults, f"{agrees}, and there is no clear sign of unequal catchability or of losses.")


def _two_events_follow(study: Captures | Samples) -> Finding:
    sheet = next(iter(study.reading.sheets.values())) if study.reading else None
    events = Events.of(sheet) if sheet else None
    tests = selectivity.tests(sheet, events) if sheet and events else []
    if not tests:
        why = "with one recapture sample the model fits any counts. It takes the fishes' lengths or places to test it."
        return Finding.untested(FOLLOWS, why)
    within = " within the strata" if study.strata else ""
    faults, others = [], []
    for test in tests:
        p_values = f"(p = {test.p_first:.2g} and {test.p_second:.2g})"
        if len(test.uneven) == 2:
            remedy = (
                "Try narrower strata."
                if study.strata
                else f"Estimate the parts alone, with {' '.join(test.strata[0])}."
            )
            faults.append(
                f"In both events, the chance of capture differed with {quote(test.header)}{within} {p_values}, which "
                f"biases the estimate. {remedy}"
            )
        elif test.uneven:
            others.append(
                f"Capture differed with {quote(test.header)}{within} in the {test.uneven[0]} event alone {p_values}, "
                "which does not bias the estimate if the other was even."
            )
    tried = in_a_list(quote(test.header) for test in tests)
    passed = f"Nothing that was tested ({tried}) clearly affected capture in both events{within}."
    return Finding.of(FOLLOWS, faults, " ".join([passed, *others]))


def _strata_decided(strata: dict[str, Samples]) -> Finding:
    few = [
        f"{quote(name)} ({each.recaptures})" for name, each in strata.items() if each.recaptures < FEWEST_IN_A_STRATUM
    ]
    fault = (
        f"There are too few recaptures in the stratum {some(few)}. With under {FEWEST_IN_A_STRATUM}, the prior shapes "
        "its estimate. Join it to a neighbour."
    )
    return Finding.of(DECIDED, [fault] if few else [], f"Every stratum has at least {FEWEST_IN_A_STRATUM} recaptures.")


def _closed_decided(samples: Samples) -> Finding:
    ours, other = (answer.of_closed(samples, power)["N"] for power in (closed.PRIOR_POWER, 1))
    chance = samples.recaptures / max(samples.marked.sum(), 1)
    if chance > TOO_GOOD and samples.recaptures >= FEWEST_IN_A_STRATUM:
        return Finding(DECIDED, False, too_good(chance))
    change = f"An equally reasonable prior (1/N) gives {other}"
    if other.estimate <= PRIOR_SHIFT * ours.estimate:
        return Finding(DECIDED, True, f"{change}, which is much the same.")
    text = f"With only {counted(samples.recaptures, 'recapture')}, the prior shapes the answer. {change}. Sample again."
    return Finding(DECIDED, False, text)


def _few_closed_fish(captures: Captures) -> Finding:
    """A refit takes no time. Only a fish that was caught unusually often can matter much."""
    stated, times, influence = (
        answer.of_closed(captures),
        captures.histories.sum(axis=1),
        np.zeros(len(captures.counts)),
    )
    for history in np.argsort(-times)[:MOST_FISH_NAMED]:
        if times[history] > 1 and (fish := captures.counts[history]) <= MOST_FISH_NAMED:
            others = answer.of_closed(captures.without(np.array([history])))["N"]
            # Leaving out a fish lowers abundance by one in any case.
            influence[history] = move(stated["N"], replace(others, estimate=others.estimate + fish)) / fish
    return few_rows(stated, as_rows(captures, influence, answer.of_closed))


def _few_samples(samples: Samples, fitted: Fit, seed: int) -> Finding:
    """Any one sample holds much of the evidence, so only one that is at odds with the others counts."""
    used = np.flatnonzero(samples.marked * samples.caught)
    if len(used) < FEWEST_SAMPLES:
        why = "there are too few recapture samples to set one against the others. Check each count."
        return Finding.untested(FEW_ROWS, why)
    counts = misfit.counts(samples, fitted, seed)["recaptures"]
    strays = np.array([counts.worst] if counts.p_value < LEVEL else [], dtype=int)

    def name(places: np.ndarray) -> str:
        named, reading = f"the recaptures {samples.occasions.when(places[0])}", samples.reading
        return (
            f"{named}, in {name_rows(reading, 'samples', reading.sheets['samples'].frame.index[places])}"
            if reading
            else named
        )

    influence = np.isin(np.arange(len(samples.caught)), strays) * 1.0
    advice = "They disagree with the other samples, so check the counts."
    rows = Rows(influence, strays, name, lambda places: answer.of_closed(samples, without=places[0]), advice)
    return few_rows(answer.of_closed(samples), rows)
