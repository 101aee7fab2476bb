"""The three checks, put to each stage that the answer rests on.

A test of misfit fails at one chance in a hundred or less, since a report makes several.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.tables import number
from fishbook.inference.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding
from fishbook.inference.summary import thinned
from fishbook.inference.trust import pull, tail_probability
from fishbook.recruitment import answer, curves, importance, residuals, snorkel
from fishbook.recruitment.analysis import CLEAR_LEAD, Chain
from fishbook.recruitment.priors import scaled_to
from fishbook.recruitment.scatter import Scatter

RARE, SIMULATIONS, MOST_STRAYS = 0.01, 20_000, 3
# In posterior SDs: a shift that is a prior's doing, and the pull of one row that is worth a refit.
PRIOR_SHIFT, STRONG_PULL = 0.5, 0.75
TOO_WIDE = 10


class Suspect(NamedTuple):
    """Rows of a table that sway the answer."""

    table: str
    rows: list[int]
    name: str


def findings(chain: Chain) -> list[Finding]:
    names = {fitted.name for fitted in answer.fits(chain)}
    found = of_curve(chain) if chain.has("stock-recruitment") else []
    for age in (1, 2):
        found += of_counts(chain, age) if f"abundance-age{age}" in names else []
    found += of_survival(chain) if "survival" in names else []
    found += of_adults(chain, "fecundity" in names) if "condition" in names else []
    found += [Finding(DECIDED, False, text) for each in answer.fits(chain) for text in each.warnings if "bound" in text]
    return combined(found)


def combined(found: Sequence[Finding]) -> list[Finding]:
    """One finding for each question. If any stage fails, it tells only of the failures."""
    merged = []
    for question in (FOLLOWS, DECIDED, FEW_ROWS):
        if own := [each for each in found if each.question == question]:
            failed = [each for each in own if not each.passed]
            merged.append(Finding(question, not failed, " ".join(dict.fromkeys(each.text for each in failed or own))))
    return merged


def _verdict(question: str, faults: Sequence[str], otherwise: str) -> Finding:
    return Finding(question, not faults, " ".join(faults) or otherwise)


def _simulations(rows: int) -> int:
    """Enough that a verdict seldom turns on the seed, and fewer for a long table."""
    return int(np.clip(2e6 / max(rows, 1), 1000, SIMULATIONS))


def _log(draws: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(draws, 1e-300))


def _without(chain: Chain, suspect: Suspect) -> Finding:
    """It fails if either estimate, with the rows or without them, lies outside the other's interval."""
    other = chain.without(suspect.table, suspect.rows)
    if answer.stage(other) != answer.stage(chain):
        return Finding(FEW_ROWS, False, f"The answer hangs on {suspect.name}: too few rows are left to give one.")
    before, after = answer.quantities(chain), answer.quantities(other)

    def outside(one: np.ndarray, another: np.ndarray) -> bool:
        return not np.quantile(another, 0.025) <= np.median(one) <= np.quantile(another, 0.975)

    moved = any(outside(before[label], draws) or outside(draws, before[label]) for label, draws in after.items())
    then = "; ".join(f"{label[0].lower()}{label[1:]}, {answer.stated(draws)}" for label, draws in after.items())
    if moved:
        return Finding(
            FEW_ROWS, False, f"The answer hangs on {suspect.name}, so check for a slip. It is otherwise: {then}."
        )
    return Finding(FEW_ROWS, True, f"Leaving out {suspect.name} gives: {then}.")


def _strays(errors: np.ndarray, fitted_terms: int, chance: float = RARE) -> list[int]:
    """The positions of up to three residuals that are too far from the rest, each judged without the larger ones."""
    order, strays = np.argsort(-np.abs(errors - np.median(errors))), 0
    for count in range(1, MOST_STRAYS + 1):
        rest = errors[order[count:]]
        if (degrees := len(rest) - fitted_terms) < 3 or len(rest) < 4 * count:
            break
        sd = np.sqrt(((rest - rest.mean()) ** 2).sum() / degrees * (1 + 1 / len(rest)))
        if abs(errors[order[count - 1]] - rest.mean()) > sd * stats.t.isf(chance / 2 / len(errors), degrees) + 1e-9:
            strays = count
    return order[:strays].tolist()


def _name_broods(chain: Chain, rows: Sequence[int]) -> str:
    years = ", ".join(map(str, sorted(chain.stock_and_recruits.loc[rows, "year"])))
    if chain.in_eggs:
        return f"the brood{'s' * (len(rows) > 1)} of {years}"
    return chain.study.name_rows("stock_recruit", rows) + f" ({years})" * chain.study.dated


def of_curve(chain: Chain) -> list[Finding]:
    broods, fitted = chain.broods, chain.curve
    expected = _log(curves.predicted(fitted, broods["stock"].to_numpy()))
    errors = np.log(broods["recruits"].to_numpy()) - expected
    total = float(np.median(fitted.draws("sScaling")) * broods["sd_log_recruits"].median())
    covariance = Scatter(chain.recruit_errors).covariance(total)
    strays = _strays(np.median(errors, axis=0) / np.sqrt(covariance.diagonal()), 2)

    faults = [*_patterns(chain, expected, covariance), *_failures(chain)]
    if strays:
        faults.append(
            f"The recruits in {_name_broods(chain, broods.index[strays].tolist())} are far from the curve. Look for a "
            "slip, or a brood that has not all been counted yet."
        )
    nothing = "no runs of good or bad years, no trend, " * chain.study.dated + "no bend that the curve misses"
    follows = _verdict(FOLLOWS, faults, f"The recruits show {nothing}, and no stray year.")

    precision = np.linalg.inv(covariance)
    log_likelihoods = -0.5 * (errors @ precision) ** 2 / precision.diagonal()
    stated = list(answer.quantities(chain).values())[:2]
    pulls = np.abs([pull(log_likelihoods, _log(draws)) for draws in stated]).max(axis=0)
    rows = broods.index[strays or [int(pulls.argmax())]].tolist()
    return [
        follows,
        _curve_is_decided(chain),
        _without(chain, Suspect("stock_and_recruits", rows, _name_broods(chain, rows))),
    ]


def _patterns(chain: Chain, expected: np.ndarray, covariance: np.ndarray) -> Iterator[str]:
    """Runs, trend and bend in the residuals, against those of simulated years from which a curve was also taken out."""
    broods, rng = chain.broods, np.random.default_rng(chain.seed)
    year, log_stock = broods["year"].to_numpy(), np.log(broods["stock"].to_numpy())
    observed = np.log(broods["recruits"].to_numpy()) - np.median(expected, axis=0)
    series = np.vstack(
        [observed, rng.multivariate_normal(np.zeros(len(year)), covariance, _simulations(len(year)), method="cholesky")]
    )
    # The two ways in which the fit can move the curve are the main axes of its draws.
    movable = np.linalg.svd(thinned(expected - expected.mean(axis=0), 500), full_matrices=False)[2][:2]
    series -= series @ movable.T @ movable
    series /= np.linalg.norm(series, axis=1, keepdims=True)

    def rare(statistic: np.ndarray) -> bool:
        return tail_probability(statistic[0], statistic[1:]) < RARE

    runs = (series[:, 1:] * series[:, :-1])[:, np.diff(year) == 1].sum(axis=1)
    if chain.study.dated and rare(runs):
        yield (
            f"Good and bad years come in runs (correlation {runs[0]:.2f} between successive years), so the intervals "
            "are too narrow. The likely cause is a lasting change in the habitat, the climate or the way of counting."
        )
    trend = series @ (year - year.mean())
    if chain.study.dated and rare(np.abs(trend)):
        yield (
            f"For a given stock, recruitment has {'risen' if trend[0] > 0 else 'fallen'} over the years, so one curve "
            "does not describe them all. Fit the recent years alone."
        )
    if rare(np.abs(series @ (log_stock - log_stock.mean()) ** 2)):
        yield (
            "The recruits bend with stock in a way that the curve cannot. Small stocks may do worse than it allows, or "
            "the table may mix two stocks or two units."
        )
    if chain.published and chain.ricker_lead > CLEAR_LEAD:
        yield "Recruits fall at high stock, which Beverton-Holt cannot follow. Use the Ricker estimates."


def _failures(chain: Chain) -> Iterator[str]:
    years = chain.stock_and_recruits
    failed = years.loc[years["recruits"] == 0, "stock"]
    # There are seldom enough failures to reach one chance in a hundred, and missing this errs on the unsafe side.
    if len(failed) and stats.mannwhitneyu(failed, chain.broods["stock"], alternative="less").pvalue < 0.05:
        yield (
            f"The years with no recruits, {_name_broods(chain, failed.index.tolist())}, had small stocks. The curve "
            "leaves them out, so it overstates what a small stock produces, and the reference point is too low."
        )


def _curve_is_decided(chain: Chain) -> Finding:
    """Against the default priors made twice as wide, which also shows what a user's own priors have done."""
    wider = chain.with_priors(**scaled_to(chain.broods, sd=4))
    before, after = answer.quantities(chain), answer.quantities(wider)
    labels = list(before)[:2]
    shifts = {
        label: np.log(np.median(after[label]) / np.median(before[label])) / _log(before[label]).std()
        for label in labels
    }
    worst = max(labels, key=lambda label: abs(shifts[label]))
    change = (
        f"With much wider priors, the {worst[0].lower()}{worst[1:]} goes from {number(np.median(before[worst]))} to "
        f"{number(np.median(after[worst]))}."
    )
    if abs(shifts[worst]) <= PRIOR_SHIFT:
        return Finding(DECIDED, True, change)
    if {"a", "b", "Smax"} & set(chain.overrides) or (chain.published and chain.in_eggs):
        cause = "Make sure that the priors of the curve say what you know."
    elif shifts[labels[1]] < 0:
        cause = "Too few stocks were small enough to lower recruitment, so trust only that stock's upper limit."
    else:
        cause = "Too few stocks were large enough to level recruitment off, so trust only the lower limits."
    return Finding(DECIDED, False, f"The priors are shaping the answer. {change} {cause}")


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
        faults.append(
            f"The count of age {age} in {chain.study.name_rows('counts', strays)} is far too high for its site."
        )
    share = trials.groupby("index")["resighted"].transform("sum") / trials.groupby("index")["marked"].transform("sum")
    if _unequal_efficiency(trials["marked"].to_numpy(), trials["resighted"].to_numpy(), share.to_numpy(), rng) < RARE:
        faults.append(
            f"The share of marked age-{age} fish that were seen again differs among trials by more than chance, so the "
            "intervals are too narrow. Efficiency may depend on visibility, depth or cover."
        )
    follows = _verdict(
        FOLLOWS, faults, f"The zeros, high counts and resightings of age {age} are as the model expects."
    )

    latest = np.log(fitted.draws("total")[:, -1])
    fixed = [term for term in fitted.terms if term.startswith("bEfficiency") or term == "bDensity"]
    log_priors = sum(importance.log_prior(chain.priors[term], fitted.draws(term)) for term in fixed)
    shift, span = (
        abs(pull(np.asarray(log_priors)[:, None], latest)[0]),
        np.exp(np.ptp(np.quantile(latest, [0.025, 0.975]))),
    )
    faults = [
        f"The data hardly fix the number of age-{age} fish: its interval spans {number(span, 2)}-fold, and the priors "
        f"move it by {shift:.1f} standard deviations. It needs more resightings, or more counts at marked sites."
    ] * bool(shift > PRIOR_SHIFT or span > TOO_WIDE)
    decided = _verdict(DECIDED, faults, f"The priors move the age-{age} total by {shift:.2f} standard deviations.")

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
    return [follows, decided, _without(chain, Suspect(table, rows, chain.study.name_rows(table, rows)))]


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
    trials = np.vstack([seen, rng.binomial(marked.astype(int), share, (_simulations(len(seen)), len(seen)))])
    misfit = ((trials - marked * share) ** 2 / (marked * share * (1 - share))).sum(axis=1)
    return tail_probability(misfit[0], misfit[1:])


def of_survival(chain: Chain) -> list[Finding]:
    ratio = np.exp(np.log(chain.cohorts["recruits"] / chain.cohorts["stock"]).mean())
    faults = [
        f"There are {ratio:.1f} times as many age-2 fish as there were age-1 fish a year before, so survival means "
        "nothing here. Fish may move in, the ages may be swapped, or one age may be much harder to see."
    ] * bool(ratio > 1)
    return [_verdict(FOLLOWS, faults, "Year classes shrink from age 1 to age 2, as they must.")]


def of_adults(chain: Chain, with_eggs: bool) -> list[Finding]:
    """Real fish have heavier tails than a lognormal, so a stray matters only if the answer hangs on it."""
    fish, found = chain.tables["fish"], []
    models = [
        ("mass", "length", fish, residuals.condition(chain), chain.condition.draws("bWeightLength"), "bWeightLength")
    ]
    if with_eggs:
        exponent = chain.fecundity.draws("bFecundityWeight")
        models.append(
            (
                "fecundity",
                "mass",
                fish.dropna(subset="fecundity"),
                residuals.fecundity(chain),
                exponent,
                "bFecundityWeight",
            )
        )
    for what, of, rows, (expected, errors), exponent, term in models:
        size = np.log(expected) - np.log(expected).mean()
        # With thousands of fish any bend is significant, so it must also be large enough to matter.
        bend = stats.spearmanr(size**2, errors)
        faults = [
            f"The fishes' {what} is not one power of {of}. The table may mix juveniles with adults, or two units."
        ]
        bent = bool(bend.pvalue < RARE / 2 and abs(bend.statistic) > 0.2)
        found.append(_verdict(FOLLOWS, faults * bent, f"{what.capitalize()} follows a power of {of}."))
        shift = abs(pull(importance.log_prior(chain.priors[term], exponent)[:, None], exponent)[0])
        faults = [f"A prior sets the exponent of {of} in {what}. It needs fish of more sizes, or a wider prior."]
        found.append(_verdict(DECIDED, faults * bool(shift > PRIOR_SHIFT), f"The fish fix the exponent of {of}."))
        # The shifts, in standard errors, that each fish makes in the height and the slope of a regression.
        pulls = np.abs(errors) * np.maximum(len(size) ** -0.5, np.abs(size) / np.linalg.norm(size))
        if pulls.max() > STRONG_PULL * 2:
            worst = [rows.index[pulls.argmax()]]
            found.append(_without(chain, Suspect("fish", worst, chain.study.name_rows("fish", worst))))
        else:
            found.append(Finding(FEW_ROWS, True, f"No one fish sways the curve of {what}."))
    return found
