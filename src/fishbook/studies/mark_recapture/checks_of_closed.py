"""What a closed population gives the three checks, and the field's own tests of it."""

from dataclasses import replace

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import closed, misfit
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, Rows, combined, few_rows, move, name_rows
from fishbook.studies.mark_recapture import answer, other_columns, selectivity
from fishbook.studies.mark_recapture.two_events import Events
from fishbook.studies.mark_recapture.verdicts import (
    LEVEL,
    MOST_FISH_NAMED,
    TOO_GOOD,
    as_rows,
    by_association,
    stray_counts,
    too_even,
    too_good,
)
from fishbook.studies.reading.text import counted, quote, some
from fishbook.studies.rivals import Rival, against

UNCHANGED, ALIKE = "marking does not change a fish's chance of capture", "all fish are equally easy to catch"
CLOSURE = "no fish died, left or arrived during the study"
# The other usual prior of a closed population moves its estimate by this factor when there are about six recaptures.
PRIOR_SHIFT = 1.15
# The textbook rule for a Petersen estimate.
FEWEST_IN_A_STRATUM = 7
FEWEST_SAMPLES = 3


def of_closed(study: Captures | Samples, fitted: Fit, seed: int) -> list[Finding]:
    stated, catches, samples = answer.of_closed_fit(study, fitted), other_columns.Catches.of(study), study.samples()
    found = [other_columns.marks_kept(catches, stated), *other_columns.left_out(catches)]
    if study.strata or np.count_nonzero(samples.marked) < 2:
        why = "That takes at least two samples after the first."
        found += [*_two_events_follow(study, catches), Finding.assumed(UNCHANGED, why), Finding.assumed(CLOSURE, why)]
    else:
        found += [_recaptures_follow(study, fitted, seed), _first_captures(samples, stated), *_of_histories(study)]
        found += other_columns.kinds_alike(catches, stated, answer.of_closed)
    if study.strata:
        rows = Finding.untested(FEW_ROWS, "each stratum has one count of each kind. Check them all.")
        return combined([*found, _strata_decided(study.strata), rows])
    rows = _few_samples(study, fitted, seed) if isinstance(study, Samples) else _few_closed_fish(study)
    return combined([*found, _closed_decided(samples), rows])


def _recaptures_follow(study: Captures | Samples, fitted: Fit, seed: int) -> Finding:
    faults = [
        f"The share of marked fish in the catches does not rise as the model expects: there were {stray}. Fish may "
        "have arrived, lost their marks, or not mixed after release, or a count may be mistyped."
        for stray in stray_counts(study, fitted, seed)
    ]
    agree = "The recaptures on each occasion are like those simulated from the model."
    return Finding.of(FOLLOWS, [*faults, *too_even(study, fitted, seed)], agree)


def _first_captures(samples: Samples, stated: Answer) -> Finding:
    if not np.diff(samples.marked[samples.marked > 0]).any():
        return Finding.assumed(UNCHANGED, "That takes marking on more than one visit.")
    N, probability, lead = closed.first_captures(samples)
    rival = Rival(
        "From first captures alone", answer.of_grid(samples, N, probability, "first-captures"), lead, wider=True
    )
    advice = (
        "Marked fish may avoid the gear, or seek it. This figure allows for that, if your effort was the same each "
        "time."
    )
    return against(stated, rival, advice).tests(UNCHANGED)


def _of_histories(study: Captures | Samples) -> list[Finding]:
    if isinstance(study, Samples):
        return [
            Finding.assumed(each, "That takes tags, which tell one fish from another.") for each in (ALIKE, CLOSURE)
        ]
    often = by_association(
        misfit.often_caught(study),
        ALIKE,
        "A test of recapture against the number of past captures",
        "Fish that had been caught often were the likeliest to be caught again. If some fish are always harder to "
        f"catch, the estimate is too low, and Chao's lower bound is {closed.chao(study):,.0f} fish. If instead fish "
        "left, arrived or shed their tags, it may be too high.",
        "Fish that had been caught often were the least likely to be caught again. They may be learning to avoid the "
        "gear, which would make the estimate too high.",
    )
    lately = by_association(
        misfit.lately_caught(study),
        CLOSURE,
        "A test of recapture against the time since the last capture",
        "Fish marked long before were recaught less often than those marked lately. They may be dying, leaving or "
        "losing their marks, which would make the estimate too high. Try -p closed false.",
        "Fish were seldom recaught soon after a capture. They may hide while they recover, which would make the "
        "estimate too high.",
    )
    return [often, lately]


def _two_events_follow(study: Captures | Samples, catches: other_columns.Catches | None) -> list[Finding]:
    events = Events.of(catches.sheet) if catches else None
    tests = selectivity.tests(catches.sheet, events) if catches and events else []
    if not (catches and tests):
        why = "It takes the fishes' lengths or places to test it."
        return [
            Finding.untested(FOLLOWS, "with one recapture sample the model fits any counts."),
            Finding.assumed(ALIKE, why),
        ]
    within = " within the strata" if study.strata else ""
    for test in (test for test in tests if len(test.uneven) == 2):
        text = (
            f"In both events, the chance of capture differed with {quote(test.header)}{within}, which biases the "
            "estimate."
        )
        if study.strata:
            return [Finding(FOLLOWS, False, f"{text} Try narrower strata.").tests(ALIKE)]
        parts = catches.in_parts(catches.columns[test.header]) if test.header in catches.columns else Answer()
        text += f" In classes of it, abundance is {parts['N']}." if parts else ""
        text += f" Estimate the parts alone, with {' '.join(test.strata[0])}."
        return [Finding(FOLLOWS, False, text, another=parts or None).tests(ALIKE)]
    passed = (
        f"Nothing that was tested ({some([quote(test.header) for test in tests])}) clearly affected capture in both "
        f"events{within}."
    )
    if once := [quote(test.header) for test in tests if test.uneven]:
        passed += f" In one event it differed with {some(once)}, which causes no bias if the other was even."
    return [Finding(FOLLOWS, True, passed).tests(ALIKE)]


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
            if reading and "samples" in reading.sheets
            else named
        )

    influence = np.isin(np.arange(len(samples.caught)), strays) * 1.0
    advice = "They disagree with the other samples, so check the counts."
    rows = Rows(influence, strays, name, lambda places: answer.of_closed(samples, without=places[0]), advice)
    return few_rows(answer.of_closed(samples), rows)
