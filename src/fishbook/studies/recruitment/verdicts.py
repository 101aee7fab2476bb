"""What the checks of every stage share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fishbook.inference.checks import FEW_ROWS, Finding
from fishbook.recruitment.analysis import Chain
from fishbook.studies.recruitment import answer

# A test of misfit fails at this chance or less, since a report makes several.
RARE = 0.01
SIMULATIONS, MOST_STRAYS = 20_000, 3
# In posterior SDs: a shift that is a prior's doing, and the pull of one row that is worth a refit.
PRIOR_SHIFT, STRONG_PULL = 0.5, 0.75
# A few more rows should narrow an interval. If they make it this many times as wide, it is their scatter that sets it.
WIDENING = 1.5


class Suspect(NamedTuple):
    """Rows of a table that sway the answer."""

    table: str
    rows: list[int]
    name: str


def verdict(question: str, faults: Sequence[str], otherwise: str) -> Finding:
    return Finding(question, not faults, " ".join(faults) or otherwise)


def simulations(rows: int) -> int:
    """Enough that a verdict seldom turns on the seed, and fewer for a long table."""
    return int(np.clip(2e6 / max(rows, 1), 1000, SIMULATIONS))


def without(chain: Chain, suspect: Suspect) -> Finding:
    """It fails if either estimate, with the rows or without, is outside the other's interval, or if they widen it."""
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
    if any(_log_width(before[label]) > WIDENING * _log_width(draws) for label, draws in after.items()):
        blame = f"Much of the uncertainty comes from {suspect.name} alone, so check for a slip."
        return Finding(FEW_ROWS, False, f"{blame} The answer is otherwise: {then}.")
    return Finding(FEW_ROWS, True, f"Leaving out {suspect.name} gives: {then}.")


def _log_width(draws: np.ndarray) -> float:
    """Not a number where the interval reaches zero, as a yield's may, so that no comparison with it holds."""
    lower, upper = np.quantile(draws, [0.025, 0.975])
    return float(np.log(upper / lower)) if lower > 0 else np.nan
