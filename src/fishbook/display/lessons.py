"""What the students' notebooks take from fishbook besides data. Tests read both records back from the built book."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import arviz as az
import matplotlib.pyplot as plt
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


def summary(fit: Any, names: Sequence[str]) -> pd.DataFrame:
    """As in the primer: each parameter's mean, SD and equal-tailed 95% interval, and the sampler's checks."""
    print("Divergences:", int(fit.sample_stats["diverging"].sum()))
    draws = pd.DataFrame({name: fit.posterior[name].to_numpy().ravel() for name in names})
    table = pd.DataFrame(
        {"mean": draws.mean(), "sd": draws.std(), "lower": draws.quantile(0.025), "upper": draws.quantile(0.975)}
    )
    checks = az.summary(fit, var_names=list(names), kind="diagnostics", round_to=3)
    return table.join(checks[["ess_bulk", "ess_tail"]].astype(int)).join(checks["r_hat"]).round(3)


def traces(fit: Any, names: Sequence[str]) -> None:
    """As in the primer: each parameter's draws in order, with a colour for each chain."""
    _, panels = plt.subplots(len(names), sharex=True, squeeze=False, figsize=(6.5, 0.6 + 1.2 * len(names)))
    for axes, name in zip(panels[:, 0], names, strict=True):
        axes.plot(fit.posterior[name].to_numpy().T, linewidth=0.5, alpha=0.8)
        axes.set_ylabel(name)
    panels[-1, 0].set_xlabel("Draw (a colour for each chain)")
    plt.show()


def surprises(statistics: Callable[[np.ndarray], dict[str, float]], observed: np.ndarray, made_up: Any) -> pd.Series:
    """How many SDs each statistic of the observed data lies from those of the data sets that a model made up."""
    expected = pd.DataFrame(map(statistics, made_up))
    return ((pd.Series(statistics(observed)) - expected.mean()) / expected.std()).round(1)


def advise(trouble: str, basic: np.ndarray, sound: np.ndarray, threshold: float) -> None:
    """The end of an assignment's worked solution, from the draws of its answer under two models."""
    basic_limits, limits = (np.quantile(draws, [0.5, 0.025, 0.975]).tolist() for draws in (basic, sound))
    chance = float(np.mean(sound > threshold))
    text = (
        f"Trouble: {trouble}. The basic model gives {_with_limits(*basic_limits)}, and the sound one "
        f"{_with_limits(*limits)}. The chance that the truth is above {threshold:g} is {chance:.2f}."
    )
    record = {"trouble": trouble, "basic": basic_limits, "sound": limits, "chance": chance}
    show(f'<p class="fishbook-note {PLAIN}">{escape(text)}</p>', text, advice=record)


def health(fit: Any) -> None:
    """Print the primer's three sampler checks for a result of `pm.sample`."""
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
