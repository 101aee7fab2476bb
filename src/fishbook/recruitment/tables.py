"""Tables in the report's form."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors
from fishbook.inference.summary import interval, scalars
from fishbook.recruitment.eggs import FEMALE_SHARE
from fishbook.recruitment.priors import TERMS


def parameters(stage: str, priors: Priors, others: Mapping[str, str] | None = None) -> pd.DataFrame:
    """`others` explains the model's terms that have no prior of their own: data, effects and expected values."""
    table = Priors({term: priors[term] for term in TERMS[stage]}).table()
    rows = [*table.to_numpy().tolist(), *([term, meaning, ""] for term, meaning in (others or {}).items())]
    return pd.DataFrame(rows, columns=table.columns)


def draws(fitted: Fit) -> dict[str, np.ndarray]:
    """The fixed parameters' draws, by term."""
    return scalars(fitted.posterior, [term for term in fitted.terms if term in fitted.priors])


def coefficients(fitted: Fit) -> pd.DataFrame:
    """The z-score is mean over SD.

    The two-sided p-value counts draws beyond zero, and so is never below 1 / (draws + 1).
    """
    terms = draws(fitted)
    table = fitted.estimates().set_index("term").loc[list(terms)].drop(columns="model")
    table.insert(2, "zscore", [values.mean() / values.std() for values in terms.values()])
    beyond = [(2 * min((values > 0).sum(), (values < 0).sum()) + 1) / (values.size + 1) for values in terms.values()]
    return table.assign(pvalue=np.minimum(beyond, 1)).reset_index()


def summary(fitted: Fit, observations: int) -> pd.DataFrame:
    checks, sizes = {check.name: check.value for check in fitted.checks}, fitted.posterior.sizes
    row = {"n": observations, "K": len(draws(fitted)), "nchains": sizes["chain"], "niters": sizes["draw"], "nthin": 1}
    return pd.DataFrame(
        [
            row
            | {
                "ess": checks["bulk ESS"],
                "rhat": f"{checks['R-hat']:.3f}",
                "converged": "yes" if fitted.converged else "NO",
            }
        ]
    )


def reference_points(fitted: Fit, eggs_per_female: float | None) -> dict[str, np.ndarray]:
    """The stock that gives half of the most recruits: in eggs and spawners, or in the units of the user's table."""
    stock = fitted.draws("lrp")
    return {"eggs": stock, "spawners": stock / eggs_per_female / FEMALE_SHARE} if eggs_per_female else {"stock": stock}


def limits(quantities: dict[str, np.ndarray], level: float) -> pd.DataFrame:
    table = pd.concat({name: interval(values, np.median, level) for name, values in quantities.items()})
    return table.droplevel(1).drop(columns="sd").rename_axis("metric").reset_index()
