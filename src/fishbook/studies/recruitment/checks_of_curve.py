"""The three checks, put to a stock-recruit curve."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import stats

from fishbook.display.tables import number
from fishbook.inference.summary import thinned
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import CLEAR_LEAD, Chain
from fishbook.recruitment.priors import scaled_to
from fishbook.recruitment.scatter import Scatter
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, pull, tail_probability
from fishbook.studies.recruitment import answer
from fishbook.studies.recruitment.verdicts import MOST_STRAYS, PRIOR_SHIFT, RARE, place_of, simulations, without

# The SD of log recruits below which they cannot be real counts.
LEAST_SCATTER = 0.02


def of_curve(chain: Chain) -> list[Finding]:
    broods, fitted = chain.broods, chain.curve
    expected = _log(curves.predicted(fitted, broods["stock"].to_numpy()))
    errors = np.log(broods["recruits"].to_numpy()) - expected
    total = float(np.median(fitted.draws("sScaling")) * broods["sd_log_recruits"].median())
    correlation = None
    if chain.in_runs:
        year = broods["year"].to_numpy()
        correlation = np.median(fitted.draws("phi")) ** np.abs(year[:, None] - year)
    covariance = Scatter(chain.recruit_errors).covariance(total, correlation)
    strays = _strays(np.median(errors, axis=0) / np.sqrt(covariance.diagonal()), 2)

    faults = [*_patterns(chain, expected, covariance), *_failures(chain)]
    if strays:
        faults.append(
            f"The recruits in {_name_broods(chain, broods.index[strays].tolist())} are far from the curve. Look for a "
            "slip, or a brood that has not all been counted yet."
        )
    nothing = "no bend that the curve misses"
    if chain.study.dated:
        runs = "no runs beyond those allowed for" if chain.in_runs else "no runs of good or bad years"
        nothing = f"{runs}, no trend, {nothing}"
    follows = Finding.of(FOLLOWS, faults, f"The recruits show {nothing}, and no stray year.")

    precision = np.linalg.inv(covariance)
    log_likelihoods = -0.5 * (errors @ precision) ** 2 / precision.diagonal()
    stated = answer.of(chain)
    pulls = np.abs([pull(log_likelihoods, _log(stated[key].draws)) for key in ("most", "half")]).max(axis=0)
    rows = broods.index[strays or [int(pulls.argmax())]].tolist()
    return [
        follows,
        _curve_is_decided(chain, total),
        without(chain, "stock_and_recruits", rows, _name_broods(chain, rows), ordinary=not strays),
    ]


def _log(draws: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(draws, 1e-300))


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
        return f"the {'broods' if len(rows) > 1 else 'brood'} of {years}"
    named = place_of(chain, "stock_recruit", rows)
    return f"{named} ({years})" if chain.study.dated else named


def _patterns(chain: Chain, expected: np.ndarray, covariance: np.ndarray) -> Iterator[str]:
    """Runs, trend and bend in the residuals, against those of simulated years from which a curve was also taken out."""
    broods, rng = chain.broods, np.random.default_rng(chain.seed)
    year, log_stock = broods["year"].to_numpy(), np.log(broods["stock"].to_numpy())
    observed = np.log(broods["recruits"].to_numpy()) - np.median(expected, axis=0)
    series = np.vstack(
        [observed, rng.multivariate_normal(np.zeros(len(year)), covariance, simulations(len(year)), method="cholesky")]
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
            "are too narrow. The habitat, the climate or the way of counting may have changed."
            + ("" if chain.in_runs or chain.in_eggs else " Allow for runs with -p autocorrelation true.")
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


def _curve_is_decided(chain: Chain, scatter: float) -> Finding:
    """Against the default priors made twice as wide, which also shows what a user's own priors have done."""
    if scatter < LEAST_SCATTER:
        text = (
            f"The recruits lie within about {scatter:.1%} of the curve, which no counted fish do. Check that they were "
            "not computed from the stock."
        )
        return Finding(DECIDED, False, text)
    wider = chain.with_priors(**scaled_to(chain.broods, sd=4))
    before, after = answer.of(chain), answer.of(wider)
    shifts = {
        key: np.log(after[key].estimate / before[key].estimate) / _log(before[key].draws).std()
        for key in ("most", "half")
    }
    worst = max(shifts, key=lambda key: abs(shifts[key]))
    change = (
        f"With much wider priors, {before[worst].name} goes from {number(before[worst].estimate)} to "
        f"{number(after[worst].estimate)}."
    )
    if abs(shifts[worst]) <= PRIOR_SHIFT:
        return Finding(DECIDED, True, change)
    if {"a", "b", "Smax"} & set(chain.overrides) or (chain.published and chain.in_eggs):
        cause = "Make sure that the priors of the curve say what you know."
    elif shifts["half"] < 0:
        cause = "Too few stocks were small enough to lower recruitment, so trust only that stock's upper limit."
    else:
        cause = "Too few stocks were large enough to level recruitment off, so trust only the lower limits."
    return Finding(DECIDED, False, f"The priors are shaping the answer. {change} {cause}")
