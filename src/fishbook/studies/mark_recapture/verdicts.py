"""What the checks of open and of closed populations share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import misfit
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies.checks import FOLLOWS, Finding, Rows, name_rows
from fishbook.studies.reading.text import quote

# Up to four tests at this level leave a clean study a chance of at most 4% of failing the first check.
LEVEL = 0.01
Z_LIMIT = float(stats.norm.isf(LEVEL / 2))
# A large study detects departures too small to matter.
SMALLEST_EFFECT = 0.05
MOST_FISH_NAMED = 3
# A count that is out by no more fish than this is no misfit, however unlikely.
FEWEST_STRAY = 4
# A fish that alone moves the answer by this many SDs is worth a refit.
STRONG_INFLUENCE = 0.75
TOO_GOOD = 0.95


def by_association(found: misfit.Association, assumption: str, test: str, if_more: str, if_less: str) -> Finding:
    """Each of the last two may have a place for the difference, in percentage points."""
    if not (found.z or found.effect):
        return Finding.assumed(assumption, f"{test} needs more occasions, or more fish that were caught again.")
    if abs(found.z) <= Z_LIMIT or abs(found.effect) <= SMALLEST_EFFECT:
        return Finding(FOLLOWS, True, f"{test} finds no departure that is clear and large (z = {found.z:.1f}).").tests(
            assumption
        )
    text = (if_more if found.z > 0 else if_less).format(f"{abs(100 * found.difference):.0f}")
    return Finding(FOLLOWS, False, text).tests(assumption)


def stray_counts(study: Captures | Samples, fitted: Fit, seed: int) -> list[str]:
    """The worst occasion of each kind of count that strays further than simulated counts do."""
    return [
        f"{counts.observed[counts.worst]:,} {kind} {study.occasions.when(counts.worst)}, where it expects "
        f"{expected:,.0f}"
        for kind, counts in misfit.counts(study, fitted, seed).items()
        for expected in [counts.expected[:, counts.worst].mean()]
        if counts.p_value < LEVEL
        and counts.relative_error > SMALLEST_EFFECT
        and abs(counts.observed[counts.worst] - expected) > FEWEST_STRAY
    ]


def too_even(study: Captures | Samples, fitted: Fit, seed: int) -> list[str]:
    """Rates that vary by occasion follow each count closely, and leave the test no degrees of freedom."""
    if {"sd_capture", "sd_survival"} & set(fitted.terms):
        return []
    counts = misfit.counts(study, fitted, seed)["recaptures"]
    text = "The recaptures lie closer to those expected than chance allows. Check that they were counted, not computed."
    return [text] if counts.chance_of_less < LEVEL / 2 else []


def as_rows(captures: Captures, influence: np.ndarray, without: Callable) -> Rows:
    """A history has no residual, so it is the few fish that pull hardest which are taken for strays."""

    def without_fish(history_idx: np.ndarray) -> Any:
        rest = captures.without(history_idx)
        return without(rest) if rest.recaptures else None

    order = np.argsort(-influence)[:MOST_FISH_NAMED]
    strong = (influence[order] > STRONG_INFLUENCE) & (influence[order] >= influence.max() / 2)
    strays = order[strong & (captures.counts[order].cumsum() <= MOST_FISH_NAMED)]
    return Rows(
        influence, strays, partial(name_fish, captures), without_fish, "Check for a tag that was misread or used twice."
    )


def name_fish(captures: Captures, history_idx: np.ndarray) -> str:
    named = f"the captures of {captures.counts[history_idx].sum()} fish"
    if captures.reading is None or captures.rows is None:
        return named
    [(table, sheet)] = captures.reading.sheets.items()
    rows = captures.rows.index[captures.rows.isin(history_idx)].sort_values()
    if "fish" in sheet.matches:
        named += f", tagged {', '.join(map(quote, sheet.frame.loc[rows, 'fish'].unique()))},"
    return f"{named} in {name_rows(captures.reading, table, rows)}"


def too_good(chance: float) -> str:
    return (
        f"A fish's chance of capture comes out as {chance:.2f}, which hardly any gear achieves. Check that "
        "every row is a capture, and that each tag is one fish."
    )
