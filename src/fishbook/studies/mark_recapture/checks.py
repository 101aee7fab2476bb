"""The three checks of a report: whether the model follows the data, the data decide the answer, and a few rows do."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from fishbook.inference.fit import Fit
from fishbook.inference.summary import thinned
from fishbook.mark_recapture import analysis, closed
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.states import history_log_probabilities
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, name_rows, pull, without_rows
from fishbook.studies.mark_recapture import answer, misfit, selectivity
from fishbook.studies.mark_recapture.two_events import Events
from fishbook.studies.reading.text import counted, quote, some
from fishbook.studies.wording import in_a_list

# Up to four tests at this level leave a clean study a chance of at most 4% of failing the first check.
LEVEL = 0.01
Z_LIMIT = float(stats.norm.isf(LEVEL / 2))
# A large study detects departures too small to matter.
SMALLEST_EFFECT = 0.05
MOST_FISH_NAMED = 3
# A fish that alone moves the answer by this many SDs is worth a refit.
STRONG_PULL = 0.5
# An interval of abundance whose limits differ by this factor says too little to act on.
TOO_WIDE = 10
# The other usual prior of a closed population moves its estimate by this factor when there are about six recaptures.
PRIOR_SHIFT = 1.15
# The textbook rule for a Petersen estimate.
FEWEST_IN_A_STRATUM = 7
TOO_GOOD = 0.95
CHECK_TAGS = "Check for a tag that was misread or used twice."
LIMITS = [0.5, 0.025, 0.975]


def findings(
    study: Captures | Samples, fitted: Fit, refit: Callable[[Captures], Fit] = analysis.fit, seed: int = 1
) -> list[Finding]:
    """`refit` fits the same model to other captures. It is called only if a few fish have a large influence."""
    if study.strata:
        rows = Finding.untested(FEW_ROWS, "each stratum has one count of each kind. Check them all.")
        return [_two_events_follow(study), _strata_decided(study.strata), rows]
    if isinstance(study, Samples):
        return [_closed_follows(study, fitted, seed), _closed_decided(study), _few_samples(study)]
    if study.closed:
        return [_closed_follows(study, fitted, seed), _closed_decided(study.samples()), _few_closed_fish(study)]
    return [_follows(study, fitted, seed), _decided(study, fitted), _few_fish(study, fitted, refit)]


def _direction(found: misfit.Association) -> int:
    return int(np.sign(found.z)) if abs(found.z) > Z_LIMIT and abs(found.effect) > SMALLEST_EFFECT else 0


def _strays(study: Captures | Samples, fitted: Fit, seed: int) -> list[str]:
    """The worst occasion of each kind of count that strays further than simulated counts do."""
    return [
        f"{counts.observed[counts.worst]:,} {kind} {study.occasions.when(counts.worst)}, where it expects "
        f"{counts.expected[:, counts.worst].mean():,.0f}"
        for kind, counts in misfit.counts(study, fitted, seed).items()
        if counts.p_value < LEVEL and counts.relative_error > SMALLEST_EFFECT
    ]


def _follows(captures: Captures, fitted: Fit, seed: int) -> Finding:
    faults = []
    if strays := _strays(captures, fitted, seed):
        remedy = "Check the dates and tags of that occasion."
        if not {"sd_capture", "sd_survival", "sd_recruitment"} <= set(fitted.terms):
            remedy = (
                "The intervals are too narrow. Effort, survival or recruitment may have changed over time: try "
                "-p vary survival,capture,recruitment."
            )
        faults.append(f"The catches vary more than the model allows: there were {', and '.join(strays)}. {remedy}")
    returning, running = misfit.returning(captures), misfit.caught_running(captures)
    if direction := _direction(returning):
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
    if direction := _direction(running):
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
        faults.append(_too_good(chance))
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
    suspects = _suspects(captures, strongest * np.sign(strongest[np.abs(strongest).argmax()]))
    if not len(suspects):
        return Finding(FEW_ROWS, True, "No one fish moves abundance or survival by as much as its standard deviation.")
    rest = captures.without(suspects)
    after = answer.of_open(rest, refit(rest)) if rest.recaptures else None
    return without_rows(answer.of_open(captures, fitted), after, _name_fish(captures, suspects), CHECK_TAGS)


def _suspects(captures: Captures, pulls: np.ndarray) -> np.ndarray:
    order = np.argsort(-pulls)[:MOST_FISH_NAMED]
    return order[(pulls[order] > STRONG_PULL) & (captures.counts[order].cumsum() <= MOST_FISH_NAMED)]


def _name_fish(captures: Captures, history_idx: np.ndarray) -> str:
    named = f"the captures of {captures.counts[history_idx].sum()} fish"
    if captures.reading is None or captures.rows is None:
        return named
    [(table, sheet)] = captures.reading.sheets.items()
    rows = captures.rows.index[captures.rows.isin(history_idx)].sort_values()
    if "fish" in sheet.matches:
        named += f", tagged {', '.join(map(quote, sheet.frame.loc[rows, 'fish'].unique()))},"
    return f"{named} in {name_rows(captures.reading, table, rows)}"


def _closed_follows(study: Captures | Samples, fitted: Fit, seed: int) -> Finding:
    if np.count_nonzero(study.samples().marked) < 2:
        return _two_events_follow(study)
    faults = [
        f"The share of marked fish in the catches does not rise as the model expects: there were {stray}. Fish may "
        "have arrived, lost their marks, or not mixed after release, or a count may be mistyped."
        for stray in _strays(study, fitted, seed)
    ]
    agrees = "The recaptures on each occasion are like those simulated from the model"
    if isinstance(study, Samples):
        return Finding.of(FOLLOWS, faults, f"{agrees}. Without tags, unequal catchability cannot be tested.")
    if (direction := _direction(misfit.often_caught(study))) > 0:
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
    if (direction := _direction(misfit.lately_caught(study))) > 0:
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


def _too_good(chance: float) -> str:
    return (
        f"A fish's chance of capture comes out as {chance:.2f}, which hardly any gear achieves. Check that "
        "every row is a capture, and that each tag is one fish."
    )


def _closed_decided(samples: Samples) -> Finding:
    ours, other = (answer.of_closed(samples, power)["N"] for power in (closed.PRIOR_POWER, 1))
    chance = samples.recaptures / max(samples.marked.sum(), 1)
    if chance > TOO_GOOD and samples.recaptures >= FEWEST_IN_A_STRATUM:
        return Finding(DECIDED, False, _too_good(chance))
    change = f"An equally reasonable prior (1/N) gives {other}"
    if other.estimate <= PRIOR_SHIFT * ours.estimate:
        return Finding(DECIDED, True, f"{change}, which is much the same.")
    text = f"With only {counted(samples.recaptures, 'recapture')}, the prior shapes the answer. {change}. Sample again."
    return Finding(DECIDED, False, text)


def _log_summary(samples: Samples, without: int | None = None) -> tuple[float, float]:
    """The mean and variance of log N."""
    N, probability = closed.posterior(samples, without=without)
    mean = probability @ np.log(N)
    return mean, probability @ (np.log(N) - mean) ** 2


def _few_closed_fish(captures: Captures) -> Finding:
    """Only a fish that was caught unusually often can matter much. Leaving it out lowers N by one in any case."""
    mean, variance = _log_summary(captures.samples())
    times, pulls = captures.histories.sum(axis=1), np.zeros(len(captures.counts))

    def shift(history_idx: np.ndarray) -> float:
        rest = captures.without(history_idx)
        if rest.recaptures == 0:
            return np.inf
        return (np.logaddexp(_log_summary(rest.samples())[0], np.log(captures.fish - rest.fish)) - mean) / variance**0.5

    for history in np.argsort(-times)[:MOST_FISH_NAMED]:
        if times[history] > 1 and captures.counts[history] <= MOST_FISH_NAMED:
            pulls[history] = shift(np.array([history])) / captures.counts[history]
    suspects = _suspects(captures, pulls)
    if not len(suspects):
        return Finding(FEW_ROWS, True, "No one fish moves abundance by as much as its standard deviation.")
    rest = captures.without(suspects)
    after = answer.of_closed(rest) if rest.recaptures else None
    return without_rows(answer.of_closed(captures), after, _name_fish(captures, suspects), CHECK_TAGS)


def _few_samples(samples: Samples) -> Finding:
    """Leaving out a sample always moves the answer, by an amount whose variance is the variance that is gained."""
    used = np.flatnonzero(samples.marked * samples.caught).tolist()
    if len(used) < 3:
        why = "there are too few recapture samples to set one against the others. Check each count."
        return Finding.untested(FEW_ROWS, why)
    mean, variance = _log_summary(samples)
    surprises = {}
    for t in used:
        other, other_variance = _log_summary(samples, t)
        surprises[t] = abs(other - mean) / max(other_variance - variance, 1e-12) ** 0.5
    t = max(surprises, key=lambda t: surprises[t])
    if surprises[t] < stats.norm.isf(LEVEL / len(used)):
        return Finding(FEW_ROWS, True, "Leaving out any one sample moves abundance no more than chance would.")
    named = f"the recaptures {samples.occasions.when(t)}"
    if samples.reading is not None:
        named += f", in {name_rows(samples.reading, 'samples', samples.reading.sheets['samples'].frame.index[[t]])}"
    advice = "They disagree with the other samples, so check the counts."
    return without_rows(answer.of_closed(samples), answer.of_closed(samples, without=t), named, advice)
