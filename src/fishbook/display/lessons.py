"""What the students' notebooks take from fishbook besides data. Tests read both records back from the built book."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import arviz as az
import numpy as np
import pandas as pd
from IPython import get_ipython
from numpy.typing import ArrayLike

from fishbook.display.outputs import show
from fishbook.display.tables import PLAIN, html_table

SDS_IN_INTERVAL = 2 * 1.96


def beside(by_hand: Mapping[str, ArrayLike], package: pd.DataFrame, centre: Callable[..., Any] = np.median) -> None:
    """Show the draws of each term beside the package's `estimates()`, whose estimate is the `centre` of its own."""
    rows, distances = [], []
    for term, values in by_hand.items():
        draws, theirs = np.ravel(values), package.set_index("term").loc[term]
        lower, upper = np.quantile(draws, [0.025, 0.975])
        width = theirs["upper"] - theirs["lower"]
        gap, ratio = (centre(draws) - theirs["estimate"]) / (width / SDS_IN_INTERVAL), (upper - lower) / width
        distances.append({"term": term, "gap": float(gap), "ratio": float(ratio)})
        rows.append(
            {
                "term": term,
                "by hand (95% interval)": _with_limits(centre(draws), lower, upper),
                "fishbook (95% interval)": _with_limits(theirs["estimate"], theirs["lower"], theirs["upper"]),
                "gap, in SDs": gap,
                "ratio of widths": ratio,
            }
        )
    table = html_table(pd.DataFrame(rows), {"gap, in SDs": ".2f", "ratio of widths": ".2f"})
    show(table, "Table: by hand and by fishbook", beside=distances)


def health(fit: Any) -> None:
    """Print what the primer's three limits need to know about a result of `pm.sample`."""
    summary, divergences = az.summary(fit, round_to=3), int(fit.sample_stats["diverging"].sum())
    r_hat, ess = summary["r_hat"].max(), summary[["ess_bulk", "ess_tail"]].min(axis=None)
    print(f"Largest R-hat {r_hat:.3f}, smallest ESS {ess:.0f}, divergences {divergences}")


def check_answer(name: str, about: float, within: float) -> None:
    """Say whether the notebook's variable of this name holds about the right number."""
    answer, right = get_ipython().user_ns.get(name), False
    if answer is None:
        text = f"Not answered yet. Store your answer in a variable called {name}, and run this cell again."
    elif (value := _one_number(answer)) is None:
        text = f"{name} should be a single number. If it holds draws, take their median."
    elif right := abs(value - about) <= within:
        text = f"Right: {name} is {value:.4g}."
    else:
        text = f"Not yet: {name} is {value:.4g}, which is too {'high' if value > about else 'low'}."
    show(f'<p class="fishbook-note {PLAIN}">{escape(text)}</p>', text, self_check={"name": name, "right": right})


def _one_number(answer: Any) -> float | None:
    try:
        value = float(np.asarray(answer, dtype=float).item())
    except (TypeError, ValueError):
        return None
    return None if np.isnan(value) else value


def _with_limits(*values: float) -> str:
    digits = int(np.clip(2 - np.floor(np.log10(values[2] - values[1])), 0, 8))
    return "{} ({} to {})".format(*(f"{value:,.{digits}f}" for value in values))
