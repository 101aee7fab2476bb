"""What the checks of every stage share."""

from collections.abc import Sequence

import numpy as np

from fishbook.recruitment.analysis import Chain
from fishbook.studies.checks import Finding, name_rows, without_rows
from fishbook.studies.recruitment import answer

# A test of misfit fails at this chance or less, since a report makes several.
RARE = 0.01
SIMULATIONS, MOST_STRAYS = 20_000, 3
# In posterior SDs: a shift that is a prior's doing, and the pull of one row that is worth a refit.
PRIOR_SHIFT, STRONG_PULL = 0.5, 0.75


def simulations(rows: int) -> int:
    """Enough that a verdict seldom turns on the seed, and fewer for a long table."""
    return int(np.clip(2e6 / max(rows, 1), 1000, SIMULATIONS))


def place_of(chain: Chain, table: str, rows: Sequence[int]) -> str:
    """The user's rows, from those of one of the chain's tables."""
    labels = chain.study.rows[table][list(rows)] if chain.study.rows else rows
    return name_rows(chain.study.reading, table, labels)


def without(chain: Chain, table: str, rows: Sequence[int], named: str = "", ordinary: bool = False) -> Finding:
    other = chain.without(table, rows)
    after = answer.of(other) if answer.stage(other) == answer.stage(chain) else None
    return without_rows(answer.of(chain), after, named or place_of(chain, table, rows), "Check for a slip.", ordinary)
