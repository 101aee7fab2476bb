"""The three checks of a fit that has draws, from its priors, its pointwise likelihood and data simulated from it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from fishbook.inference import comparison, introspection
from fishbook.inference.fit import Fit
from fishbook.inference.priors import Prior
from fishbook.inference.summary import normal_scores, pooled, thinned
from fishbook.studies import residuals
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FOLLOWS, MOVE_IN_SDS, Finding, Rows, matters
from fishbook.studies.residuals import Kinds, Order, Simulated
from fishbook.studies.wording import in_a_list

# As many draws are used as keep draws times rows within this, between these limits.
MOST_VALUES, DRAWS = 2_000_000, (200, 2000)
# A prior decides the answer if it has moved it by this many SDs, or supplies this share of its precision.
PRIOR_SHIFT, PRIOR_SHARE = 0.5, 0.5
# A longer vector with a fixed distribution is taken for random effects in their non-centred form, and not a prior.
LONGEST_PRIOR = 5
# A flat prior matters only if its parameter has this correlation with the answer.
TIED_TO_ANSWER = 0.3
# Only so many rows are weighed. One whose weights have no mean, and that pulls this hard, is worth a refit.
ROWS_WEIGHED, NO_MEAN_PARETO_K, STRONG_INFLUENCE = 20, 1, 0.5


class Sampled:
    """The draws of the `answer` are the fit's own, or evenly thinned. They are ranked, to tame any long tail."""

    def __init__(self, fit: Fit, answer: Answer) -> None:
        drawn = {key: np.ravel(each.draws) for key, each in answer.items() if each.draws is not None}
        drawn = {key: draws for key, draws in drawn.items() if not np.isnan(draws).any() and draws.min() < draws.max()}
        self.fit, self.draws = fit, thinned(fit.draw_numbers, min(map(len, drawn.values()), default=DRAWS[1]))
        self.keys, self.quantities = list(drawn), [answer[key] for key in drawn]
        self.names = [each.name for each in self.quantities]
        # Draw by quantity.
        self.scores = np.zeros((len(self.draws), len(drawn)))
        for column, draws in enumerate(drawn.values()):
            self.scores[:, column] = stats.zscore(normal_scores(thinned(draws, len(self.draws))))
        self._residuals: dict[str, Simulated | None] = {}

    def decided(self, advice: str = "Try another, and compare.") -> Finding:
        """Power-scaling: how the mean and the precision of the answer change as a prior is given more weight."""
        fit, faults, shifts = self.fit, [], {}
        for name, values in self._prior_draws().items():
            prior = fit.priors[name]
            if prior.is_uniform:
                own = normal_scores(values.reshape(len(values), -1))
                ties = np.abs(own.T @ self.scores / len(values)).max(axis=0)
                if ties.max(initial=0) > TIED_TO_ANSWER:
                    quantity = self.names[ties.argmax()]
                    if fit.priors.binding({name: values}):
                        faults.append(
                            f"The posterior of {name} presses on a bound of its prior, which sets {quantity}."
                        )
                    elif values.var() > PRIOR_SHARE * prior.distribution.var():
                        faults.append(f"The data hardly narrow the prior of {name}, on which {quantity} depends.")
                continue
            log_prior = _log_prior(prior, values)
            centred = (log_prior - log_prior.mean()) / len(values)
            shifts[name], share = centred @ self.scores, -centred @ self.scores**2
            if share.max(initial=0) > PRIOR_SHARE:
                faults.append(f"The prior of {name} says more about {self.names[share.argmax()]} than the data do.")
        if shifts and self.names:
            each = np.array(list(shifts.values()))
            moved = np.maximum(np.abs(each.sum(axis=0)), np.abs(each).max(axis=0))
            moved[[not matters(quantity, sds) for quantity, sds in zip(self.quantities, moved, strict=True)]] = 0
            if moved.max() > PRIOR_SHIFT:
                own = np.abs(each[:, moved.argmax()])
                moving = in_a_list(np.array(list(shifts))[own > own.max() / 2])
                what = self.names[moved.argmax()]
                faults.append(f"The prior of {moving}, which is an assumption, does much to set {what}.")
        return Finding.of(DECIDED, [*faults, advice] if faults else [], "No prior or bound moves the answer much.")

    def _prior_draws(self) -> dict[str, np.ndarray]:
        """For each parameter that has a prior of its own."""
        fit, found = self.fit, {}
        for name in fit.priors:
            terms = [draws.ravel() for term, draws in fit.extra.items() if term.partition("[")[0] == name]
            if terms:
                found[name] = np.column_stack(terms)[self.draws]
            elif name in fit.as_sampled and fit.as_sampled[name][0, 0].size <= LONGEST_PRIOR:
                found[name] = pooled(fit.as_sampled[name])[self.draws]
        return found

    def observed(self, variable: str) -> np.ndarray:
        return introspection.evaluate(
            self.fit, [self.fit.model.rvs_to_values[self.fit.model[variable]]], self.draws[:1]
        )[0][0]

    def _draws_for(self, variable: str) -> np.ndarray:
        return thinned(self.draws, int(np.clip(MOST_VALUES // self.observed(variable).size, *DRAWS)))

    def log_likelihood(self, variable: str) -> np.ndarray:
        return introspection.log_likelihood(self.fit, variable, self._draws_for(variable))

    def residuals(self, variable: str) -> Simulated | None:
        """None unless the variable is one number to a row, and can be simulated."""
        if variable not in self._residuals:
            values, replicates = self.observed(variable), None
            if values.ndim == 1 and len(values) > 2 and not getattr(self.fit.model[variable].owner.op, "ndim_supp", 0):
                replicates = introspection.replicates(self.fit, variable, self._draws_for(variable))
            self._residuals[variable] = None if replicates is None else Simulated.of(variable, values, replicates)
        return self._residuals[variable]

    def follows(
        self, variable: str, kinds: Sequence[Kinds] = (), orders: Sequence[Order] = (), **about: Any
    ) -> Finding:
        """`about` replaces any of the residuals' `name`, `smallest` and `spoken`."""
        if (own := self.residuals(variable)) is None:
            return Finding.untested(FOLLOWS, f"{variable} cannot be simulated as one number for each row.")
        return residuals.follows(replace(own, **about), kinds, orders)

    def rows(
        self, variable: str, name: Callable, without: Callable, strays: np.ndarray | None = None, **options: Any
    ) -> Rows:
        """For `checks.few_rows`. Unless `strays` are given, they are found from simulated data."""
        if strays is None:
            own = self.residuals(variable)
            strays = np.zeros(0, dtype=int) if own is None else own.strays()
        log_likelihood = self.log_likelihood(variable)
        moves = dict(zip(self.keys, self._first_order(log_likelihood)[1], strict=True))
        return Rows(self.influence(log_likelihood, strays), strays, name, without, moves=moves, **options)

    def _first_order(self, log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scores of the same draws, and by quantity, the covariance of each row's log-likelihood with them."""
        scores = thinned(self.scores, len(log_likelihood))
        scores = scores - scores.mean(axis=0)
        return scores, scores.T @ log_likelihood / len(scores)

    def influence(self, log_likelihood: np.ndarray, strays: Any = ()) -> np.ndarray:
        """How far leaving out each row would move the answer, in SDs.

        The covariance of a row's log-likelihood with the answer gives that to first order. For the rows that pull
        most, Pareto-smoothed importance sampling does better. Where that fails, they are raised to call for a refit.
        """
        scores, moves = self._first_order(log_likelihood)
        influence = np.abs(moves).max(axis=0, initial=0)
        weighed = np.union1d(np.argsort(-influence)[:ROWS_WEIGHED], np.array(strays, dtype=int)[:ROWS_WEIGHED])
        log_weights, pareto_k = comparison.weights_without(log_likelihood[:, weighed])
        moves = np.abs(np.exp(log_weights) @ scores).max(axis=1, initial=0)
        limit = np.where(np.isin(weighed, strays), comparison.RELIABLE_PARETO_K, NO_MEAN_PARETO_K)
        unsure = (pareto_k > limit) & (np.isin(weighed, strays) | (moves > STRONG_INFLUENCE))
        influence[weighed] = moves + MOVE_IN_SDS * unsure
        return influence


def _log_prior(prior: Prior, values: np.ndarray) -> np.ndarray:
    """A prior on an amount says little if it is nearly flat in its logarithm, or, unless lognormal, in the amount."""
    forms = [introspection.log_density(prior, values).reshape(len(values), -1).sum(axis=1)]
    if (values > 0).all():
        forms.append(forms[0] + np.log(values).reshape(len(values), -1).sum(axis=1))
    return forms[-1] if prior.family == "LogNormal" else min(forms, key=np.var)
