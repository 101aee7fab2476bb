"""The three checks, for any model. They know nothing of fish."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pytensor.graph import Constant
from scipy import special, stats

from fishbook.display.tables import number
from fishbook.inference import comparison
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.studies import checks
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, pull, tail_probability
from fishbook.studies.fitted_model import FittedModel, normal_scores
from fishbook.studies.reading.text import some

# Six things are asked of the residuals, so each must be this unlikely to count.
UNLIKELY = 0.02
# A large study shows misfits that are too small to matter. A step must be this many SDs, and scatter this far out.
SMALLEST_STEP, SMALLEST_SCATTER_RATIO = 0.3, 1.3
# A prior decides the answer if it has moved it by this many SDs, or supplies this share of its precision.
PRIOR_PULL, PRIOR_SHARE = 0.5, 0.5
# A bound matters only if its parameter has this rank correlation with the answer.
TIED_TO_ANSWER = 0.3
# A stray row is worth a refit if it pulls the answer this many SDs. Only the rows that pull most are weighed.
STRAY_PULL, ROWS_WEIGHED = 0.25, 20
# A rival fits about as well unless it trails by this many standard errors, and by this much elpd (Sivula et al.).
RIVAL_ERRORS, RIVAL_ELPD = 2, 4
UNCHECKABLE = "the model has no observed variable, so its data cannot be told from its priors."


@dataclass
class Residuals:
    """The first row is of the real data, and each later one of data simulated from the fit.

    `scores` are quantile residuals: standard normal whatever the distribution, but no larger than the draws can show.
    `distances` have no such limit.
    """

    fitted: np.ndarray
    scores: np.ndarray
    distances: np.ndarray

    @classmethod
    def of(cls, observed: np.ndarray, replicates: np.ndarray) -> "Residuals":
        values, rng = np.vstack([observed, replicates]).astype(float), np.random.default_rng(0)
        if replicates.dtype.kind in "iub":
            # Counts tie, and chance breaks the ties.
            values += rng.uniform(0, 1, values.shape)
        scores = normal_scores(values)
        values = np.log(values) if (values > 0).all() and replicates.dtype.kind == "f" else values
        low, middle, high = np.quantile(values[1:], special.ndtr([-1, 0, 1]), axis=0)
        distances = np.abs(values - middle) / np.maximum((high - low) / 2, np.finfo(float).tiny)
        # A stray row inflates the fitted scatter, so it is measured against the other rows of its own data set.
        return cls(np.median(replicates, axis=0), scores, distances / distances.mean(axis=1, keepdims=True))

    def strays(self) -> np.ndarray:
        """The places that lie further out than the furthest of nearly every simulated data set."""
        return np.flatnonzero(self.distances[0] > np.quantile(self.distances[1:].max(axis=1), 1 - UNLIKELY))

    def differ_by(self, kinds: pd.Series, tests: int) -> bool:
        """Whether the mean residual differs among kinds of row, allowing for the number of such `tests`."""
        by_kind = pd.DataFrame(stats.zscore(self.scores, axis=1).T).groupby(pd.factorize(kinds)[0])
        spread = np.sqrt((by_kind.transform("mean") ** 2).mean().to_numpy())
        return tail_probability(spread[0], spread[1:]) < UNLIKELY / tests and spread[0] > SMALLEST_STEP

    def stretch(self, order: np.ndarray) -> tuple[int, int, float] | None:
        """The first and last of a stretch, in this order, whose residuals differ from the rest, and by how much."""
        ordered = stats.zscore(self.scores[:, order], axis=1)
        sums = np.cumsum(np.pad(ordered, ((0, 0), (1, 0))), axis=1)
        start, stop = sorted([sums[0].argmin(), sums[0].argmax()])
        real = self.scores[0, order]
        size = real[start:stop].mean() - np.delete(real, np.s_[start:stop]).mean()
        # The range of the cumulative sum (Kuiper's statistic) finds a step, and the likeness of neighbours a curve.
        statistics = np.ptp(sums, axis=1), (ordered[:, 1:] * ordered[:, :-1]).mean(axis=1)
        is_real = (
            min(tail_probability(each[0], each[1:]) for each in statistics) < UNLIKELY and abs(size) > SMALLEST_STEP
        )
        return (order[start], order[stop - 1], size) if is_real else None


def residuals(fitted: FittedModel) -> dict[str, Residuals]:
    """For each observed variable that is one number to a row, and can be simulated."""
    listed = {name: values for name, values in fitted.observed.items() if values.ndim == 1 and len(values) > 2}
    counts = fitted.rows["variable"].value_counts()
    return {
        name: Residuals.of(values, fitted.replicates[name])
        for name, values in listed.items()
        if counts[name] == len(values) and name in fitted.replicates
    }


def follows(fitted: FittedModel, by_variable: dict[str, Residuals]) -> Finding:
    faults = []
    for name, own in by_variable.items():
        kinds = _kinds(fitted.table, len(own.fitted))
        if headers := [str(header) for header in kinds if own.differ_by(kinds[header], len(kinds.columns))]:
            faults.append(f"What the model leaves of {name} differs by {some(headers)}. It may need a term for that.")
        elif found := own.stretch(np.arange(len(own.fitted))):
            first, last = (fitted.name_rows(name, [place]) for place in found[:2])
            faults.append(
                f"From {first} to {last}, {name} {_way(found[2])}. Something may have changed, or the rows may have "
                "been sorted by size."
            )
        elif np.ptp(own.fitted) > 0 and (found := own.stretch(np.argsort(own.fitted, kind="stable"))):
            low, high = (number(own.fitted[place]) for place in found[:2])
            faults.append(
                f"Where the fit is {low} to {high}, {name} {_way(found[2])}. The curve may be the wrong shape."
            )
        scatter = own.scores.std(axis=1)
        ratio = scatter[0] / np.median(scatter[1:])
        chance = min(tail_probability(scatter[0], scatter[1:]), tail_probability(-scatter[0], -scatter[1:]))
        if chance < UNLIKELY / 2 and abs(np.log(ratio)) > np.log(SMALLEST_SCATTER_RATIO):
            faults.append(f"The scatter of {name} about the fit is {ratio:.1f} times what the model expects.")
    if unchecked := [name for name in fitted.observed if name not in by_variable]:
        why = f"{' and '.join(unchecked)} cannot be simulated as one number for each row."
        return Finding.of(FOLLOWS, faults, "") if faults else Finding.untested(FOLLOWS, why)
    if not by_variable:
        return Finding.untested(FOLLOWS, UNCHECKABLE)
    passed = "The residuals show no pattern along the rows or the fit, and their overall scatter is as expected."
    return Finding.of(FOLLOWS, faults, passed)


def _kinds(table: pd.DataFrame | None, rows: int) -> pd.DataFrame:
    """The table's columns of text that divide it into groups, such as lakes or crews."""
    if table is None or len(table) != rows:
        return pd.DataFrame()
    text = table.select_dtypes(exclude=["number", "bool"])
    return text.loc[:, text.nunique().between(2, rows / 2)]


def _way(step: float) -> str:
    return (
        f"lies {abs(step):.1f} standard deviations {'higher' if step > 0 else 'lower'} against the fit than elsewhere"
    )


def decided(fitted: FittedModel, rivals: Sequence[FittedModel]) -> Finding:
    faults = {}
    for term, quantity in fitted.answer.items():
        if term not in fitted.answer_draws:
            faults[term] = f"The draws of {quantity.name} are all alike, or are not all numbers."
    for term, draws in fitted.answer_draws.items():
        name = fitted.answer[term].name
        # Power-scaling: how the mean and the precision of the answer change as a prior is given more weight.
        for prior, log_prior in fitted.log_priors.items():
            moved, share = pull(log_prior[:, None], draws)[0], -np.cov(draws**2, log_prior)[0, 1]
            if abs(moved) > PRIOR_PULL or share > PRIOR_SHARE:
                faults.setdefault(prior, f"The prior of {prior} does much to set {name}. Try another, and compare.")
        for prior in _cut_off(fitted):
            if abs(stats.spearmanr(fitted.thinned[prior].to_numpy().ravel(), draws)[0]) > TIED_TO_ANSWER:
                faults.setdefault(
                    prior, f"The posterior of {prior} presses on a bound of its prior, which sets {name}."
                )
    for rival in rivals:
        moved_terms = checks.moved(fitted.answer, rival.answer)
        if moved_terms and (lead := _lead(fitted, rival)) != "fits worse":
            other = rival.answer[moved_terms[0]]
            faults[rival.name] = f"The rival '{rival.name}' {lead}, and by it {other.name} is {other}."
    passed = "No prior moves the answer much" + (", and nor does a rival that fits as well." if rivals else ".")
    return Finding.of(DECIDED, list(faults.values()), passed)


def _cut_off(fitted: FittedModel) -> list[str]:
    """The parameters that press on a bound of a uniform prior. Zero is a natural bound, as is 1 for a probability."""
    names = []
    for each in fitted.priors:
        if getattr(each.owner.op, "name", "") == "uniform" and each.ndim == 0:
            ends = each.owner.op.dist_params(each.owner)
            low, high = (float(end.data if isinstance(end, Constant) else end.eval()) for end in ends)
            prior = Prior(f"Uniform({low}, {high})", "", PROBABILITY if (low, high) == PROBABILITY else POSITIVE)
            if Priors({each.name: prior}).binding({each.name: fitted.fit.draws(each.name)}):
                names.append(each.name)
    return names


def ranking(fitted: FittedModel, rivals: Sequence[FittedModel]) -> pd.DataFrame:
    """The leave-one-out scores of the model, and of those rivals that were fitted to the very same numbers."""

    def numbers(each: FittedModel) -> np.ndarray:
        return np.concatenate([[], *(values.ravel() for values in each.observed.values())])

    alike = [each for each in rivals if each.observed and np.array_equal(numbers(each), numbers(fitted))]
    if not alike:
        return pd.DataFrame(columns=["elpd", "difference", "se", "unreliable"])
    scores = {each.name: comparison.leave_one_out(each.log_likelihood) for each in (fitted, *alike)}
    return comparison.compare(scores).set_index("model")


def _lead(fitted: FittedModel, rival: FittedModel) -> str:
    scores = ranking(fitted, [rival])
    if scores.empty:
        return "describes other numbers, so its fit cannot be compared"
    if scores["difference"].min() > -max(RIVAL_ELPD, RIVAL_ERRORS * scores["se"].max()):
        return "fits about as well"
    return "fits better" if scores["elpd"].idxmax() == rival.name else "fits worse"


def few_rows(fitted: FittedModel, by_variable: dict[str, Residuals]) -> Finding:
    """Weighting the draws shows which rows might matter. If any might, the model is sampled again without them."""
    if not (fitted.observed and fitted.answer_draws):
        return Finding.untested(FEW_ROWS, UNCHECKABLE if fitted.answer_draws else "the answer has no interval.")
    rows, log_likelihood = fitted.rows, fitted.log_likelihood
    answers = np.column_stack(list(fitted.answer_draws.values()))
    pulls = np.max([np.abs(pull(log_likelihood, answer)) for answer in answers.T], axis=0)
    weighed = np.argsort(-pulls)[:ROWS_WEIGHED]
    log_weights, pareto_k = comparison.weights_without(log_likelihood[:, weighed])
    moves = np.abs(np.exp(log_weights) @ answers).max(axis=1)

    for name, own in by_variable.items():
        strays = rows.index[(rows["variable"] == name) & rows["place"].isin(own.strays())]
        if (
            pulls[strays].sum() > STRAY_PULL
            or (pareto_k[np.isin(weighed, strays)] > comparison.RELIABLE_PARETO_K).any()
        ):
            return _refitted(fitted, strays, "The fit is far away there, so check for slips.", ordinary=False)
    most = weighed[[moves.argmax()]]
    if moves.max() > checks.MOVE_IN_SDS or pareto_k[moves.argmax()] > comparison.RELIABLE_PARETO_K:
        return _refitted(fitted, most, "It has more influence than any other, so check it.", ordinary=True)
    named = fitted.name_rows(rows["variable"][most[0]], rows["place"][most].tolist())
    text = f"The most influential is {named}. Without it, no estimate moves by more than {moves.max():.1f} SD."
    return Finding(FEW_ROWS, True, text)


def _refitted(fitted: FittedModel, left_out: np.ndarray, advice: str, ordinary: bool) -> Finding:
    rows = fitted.rows.loc[left_out]
    named, refit = fitted.name_rows(rows["variable"].iloc[0], rows["place"].tolist()), fitted.without(left_out)
    if not refit.fit.converged:
        return Finding(FEW_ROWS, False, f"Without {named}, the model no longer converges. {advice}")
    return checks.without_rows(fitted.answer, refit.answer, named, advice, ordinary)
