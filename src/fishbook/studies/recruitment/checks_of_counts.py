"""The three checks, put to the abundance that snorkel counts give."""

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.tables import number
from fishbook.inference.summary import thinned
from fishbook.recruitment import snorkel
from fishbook.recruitment.analysis import Chain
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, pull, tail_probability
from fishbook.studies.recruitment.verdicts import (
    MOST_STRAYS,
    PRIOR_SHIFT,
    RARE,
    STRONG_PULL,
    place_of,
    simulations,
    without,
)

TOO_WIDE = 10


def of_counts(chain: Chain, age: int) -> list[Finding]:
    fitted, visits, trials = chain.abundance(age), chain.visits(age), chain.resightings(age).query("marked > 0")
    most = int(np.clip(1e6 / len(visits), 200, 1000))
    values = {str(name): thinned(fitted.draws(str(name)), most) for name in fitted.posterior.data_vars}
    count, shape = visits["count"].to_numpy(), values["sDispersion"][:, None]
    expected = snorkel.expected_counts(visits, values)
    chance = shape / (shape + expected)
    rng = np.random.default_rng(chain.seed)

    faults = []
    zeros = (rng.negative_binomial(shape, chance) == 0).sum(axis=1)
    if tail_probability((count == 0).sum(), zeros) < RARE:
        faults.append(f"Too many counts of age {age} are zero. Missed visits may have been typed as 0, not left blank.")
    too_high = _too_high(count, thinned(expected, 20), float(np.median(shape))) | _towering(visits)
    if strays := visits.index[too_high].tolist():
        faults.append(f"The count of age {age} in {place_of(chain, 'counts', strays)} is far too high for its site.")
    share = trials.groupby("index")["resighted"].transform("sum") / trials.groupby("index")["marked"].transform("sum")
    if _unequal_efficiency(trials["marked"].to_numpy(), trials["resighted"].to_numpy(), share.to_numpy(), rng) < RARE:
        faults.append(
            f"The share of marked age-{age} fish that were seen again differs among trials by more than chance, so the "
            "intervals are too narrow. Efficiency may depend on visibility, depth or cover."
        )
    follows = Finding.of(
        FOLLOWS, faults, f"The zeros, high counts and resightings of age {age} are as the model expects."
    )

    latest = np.log(fitted.draws("total")[:, -1])
    fixed = [term for term in fitted.terms if term.startswith("bEfficiency") or term == "bDensity"]
    log_priors = sum(chain.priors[term].distribution.logpdf(fitted.draws(term)) for term in fixed)
    shift, span = (
        abs(pull(np.asarray(log_priors)[:, None], latest)[0]),
        np.exp(np.ptp(np.quantile(latest, [0.025, 0.975]))),
    )
    decided = Finding(DECIDED, True, f"The priors move the age-{age} total by {shift:.2f} standard deviations.")
    if shift > PRIOR_SHIFT or span > TOO_WIDE:
        text = (
            f"The data hardly fix the number of age-{age} fish: its interval spans {number(span, 2)}-fold, and the "
            f"priors move it by {shift:.1f} standard deviations. It needs more resightings, or more counts at "
            "marked sites."
        )
        decided = Finding(DECIDED, False, text)

    # A count matters through its own year's total, and a trial through the efficiency of all years.
    log_likelihoods, log_totals = stats.nbinom.logpmf(count, shape, chance), np.log(values["total"])
    year_idx = pd.factorize(visits["year"], sort=True)[0]
    of_visits = np.abs([pull(log_likelihoods, year) for year in log_totals.T])[year_idx, range(len(visits))]
    others = trials.groupby("index")[["marked", "resighted"]].transform("sum") - trials[["marked", "resighted"]]
    of_trials = (
        np.abs(np.log((others["resighted"] + 0.5) / (others["marked"] + 1) / np.maximum(share, 1e-3))) / latest.std()
    )
    of_trials = of_trials[others["marked"] > 0]
    if of_trials.max() > STRONG_PULL:
        table, rows = "resightings", [of_trials.idxmax()]
    elif strays or of_visits.max() > 2 * STRONG_PULL:
        table, rows = "counts", strays[:MOST_STRAYS] or [visits.index[of_visits.argmax()]]
    else:
        return [follows, decided, Finding(FEW_ROWS, True, f"No one count or trial sways the age-{age} totals.")]
    return [follows, decided, without(chain, table, rows)]


def _too_high(count: np.ndarray, expected: np.ndarray, shape: float) -> np.ndarray:
    """One wild count can hide by making all fish seem clumped, so the clumping is estimated again without the worst."""

    def surprise(shape: float) -> np.ndarray:
        return stats.nbinom.sf(count - 1, shape, shape / (shape + expected)).mean(axis=0)

    rest = np.arange(len(count)) != surprise(shape).argmin()
    shapes = shape * np.geomspace(1, 16, 13)
    fits = [stats.nbinom.logpmf(count[rest], each, each / (each + expected[:, rest])).sum() for each in shapes]
    return surprise(shapes[np.argmax(fits)]) < RARE / len(count)


def _towering(visits: pd.DataFrame) -> np.ndarray:
    """A count at five times the next density. In a small survey, it can lift its site and year enough to look usual."""
    count, searched = visits["count"].to_numpy(), (visits["site_length_m"] * visits["proportion"]).to_numpy()
    next_density = np.sort(count / searched)[-2:][0]
    return count > 5 * (next_density * searched + 2)


def _unequal_efficiency(marked: np.ndarray, seen: np.ndarray, share: np.ndarray, rng: np.random.Generator) -> float:
    """How often binomial trials would stray as far from their `share` as these do."""
    share = np.clip(share, 1e-9, 1 - 1e-9)
    trials = np.vstack([seen, rng.binomial(marked.astype(int), share, (simulations(len(seen)), len(seen)))])
    misfit = ((trials - marked * share) ** 2 / (marked * share * (1 - share))).sum(axis=1)
    return tail_probability(misfit[0], misfit[1:])
