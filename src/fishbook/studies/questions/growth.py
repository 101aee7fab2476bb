"""Checks of an unused column in a table of ages and lengths. `studies/rules.py` lists them."""

import numpy as np
import pandas as pd
from scipy import special

from fishbook.studies.questions import sizes
from fishbook.studies.questions.column_checks import as_lake, groups_of, how_to_treat
from fishbook.studies.questions.problems import Problem, as_column, ignoring, setting
from fishbook.studies.reading.headers import speaks
from fishbook.studies.reading.schema import COVARIATE
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote

_KINDS_OF_LENGTH = r"^([tfs]l|(total|fork|standard)( length)?)$"

# The thresholds below are judgements.

NEARLY_ALL, LEAST_FILLED = 0.9, 0.05
# A column of annuli has a number of values between these, and this correlation with length among fish of one age.
FEW_ANNULI, MANY_ANNULI, ANNULUS_CORRELATION = 2, 100, 0.7
# An identifier has more values than this, as many of them repeated, and its rows' residuals have this correlation.
FEWEST_IDENTIFIED, ALIKE = 20, 0.3
BY_CHANCE, MOST_ROWS_OF_A_FISH = 1e-4, 20
# A number tracks length, as mass does, beyond this rank correlation. So does a class with this share of the spread.
TRACKS_LENGTH, NARROW_CLASS = 0.8, 0.35
FEWEST_IN_A_KIND, MOST_CODES, LENGTH_CLASSES = 10, 30, 10
# Lakes are asked about if they differ by this share of their length. So few are first offered as a category.
LEAST_GAP, FEW_KINDS = 0.05, 4
# Kinds differ in growth if one is longer at age, and younger at length, by this share. Mature fish are only longer.
YOUNGER_AT_LENGTH = 0.1
# The F ratio that chance seldom reaches is about the first of these, plus the second over the degrees of freedom.
F_BASE, F_FEW_KINDS = 3, 12


def annuli(sheet: Sheet, header: str) -> Problem | None:
    """With a row for each annulus, a length belongs to the annulus, and not to the age at capture."""
    age, annulus = sheet.frame["age"], sheet.numbers(header)
    if not ((annulus <= age + 1).all() and FEW_ANNULI < annulus.nunique() < MANY_ANNULI):
        return None
    from_the_first = (annulus.groupby(age).min() <= 1).mean() > NEARLY_ALL
    within_age = annulus - annulus.groupby(age).transform("mean")
    if not (from_the_first and _correlation(sizes.excess(sheet), within_age) > ANNULUS_CORRELATION):
        return None
    return sheet.question(
        f"Length follows {quote(header)} more closely than {quote(sheet.header('age'))}, as back-calculated "
        "lengths would. Say whether it is the age at which the fish had that length.",
        [as_column("age", header), ignoring(header)],
    )


def identifier(sheet: Sheet, header: str) -> Problem | None:
    """Rows that share a value and lie alike about the curve are one fish, measured or read more than once."""
    frame, cells = sheet.frame, sheet.cells(header)
    texts = filled(cells)
    if "fish" in frame or not max(FEWEST_IDENTIFIED, len(frame) / MOST_ROWS_OF_A_FISH) < len(texts) < len(frame):
        return None
    given = cells.isin(texts)
    number, frame = sheet.numbers(header)[given], frame[given]
    if (number % 1 > 0).any():
        return None
    residual = sizes.excess(sheet)[given]
    if surveys := [frame[name] for name in frame.columns.intersection(["lake", "year", "sex"])]:
        residual -= residual.groupby(surveys, dropna=False).transform("mean")
    if number.notna().mean() > NEARLY_ALL:
        if abs(_correlation(number.rank(), frame[sheet.length_name].rank())) > TRACKS_LENGTH:
            return None
        # A measurement, such as condition, may go with the residual without identifying anything.
        rank = (number.rank() - number.rank().mean()).fillna(0)
        residual -= rank * (rank @ residual) / (rank @ rank)
    for within in (["lake", "year"], ["lake"]):
        keys = [cells[given].cat.codes, *(frame[name] for name in frame.columns.intersection(within))]
        together = residual.groupby(keys, dropna=False)
        repeats, means = len(residual) - together.ngroups, together.transform("mean")
        scatter = ((residual - means) ** 2).sum() / max(repeats, 1)
        among = ((means - residual.mean()) ** 2).sum() / max(together.ngroups - 1, 1)
        clear = special.fdtrc(together.ngroups - 1, repeats, among / max(scatter, 1e-12)) < BY_CHANCE
        if repeats > FEWEST_IDENTIFIED and clear and scatter < (1 - ALIKE) * residual.var():
            return sheet.question(
                f"Rows that share a value of {quote(header)} are alike in length for age, as several lengths of one "
                "fish would be. Taken as different fish, they would make the intervals too narrow. Say whether it "
                "identifies the fish.",
                [as_column("fish", header), ignoring(header)],
            )
    return None


def kinds_of_length(sheet: Sheet, header: str) -> Problem | None:
    if speaks(_KINDS_OF_LENGTH, sheet.cells(header)) and groups_of(sheet, header, FEWEST_IN_A_KIND) is not None:
        return how_to_treat(sheet, header, "seems to name different ways of measuring length, which do not mix")
    return None


def unnamed_lakes(sheet: Sheet, header: str) -> Problem | None:
    """If no column is known to be the lake, it may be one that sorts the lengths."""
    if "lake" in sheet.frame or (groups := groups_of(sheet, header, FEWEST_IN_A_KIND)) is None:
        return None
    if sheet.dates(header) is not None:
        return None
    number, length, kinds = sheet.numbers(header), sheet.frame[sheet.length_name], filled(sheet.cells(header))
    measured = number.nunique() > MOST_CODES or (number % 1 > 0).any()
    if measured or sheet.cells(header).isin(kinds).mean() < LEAST_FILLED or _follows_from_age(sheet, groups, number):
        return None
    if length.groupby(groups).std().mean() < NARROW_CLASS * length.std():
        return None
    excess, counts = sizes.excess(sheet), groups.value_counts()
    if "year" in sheet.frame:
        excess -= excess.groupby(sheet.frame["year"], dropna=False).transform("mean")
    means = excess.groupby(groups).mean()
    between = counts @ (means - excess.mean()) ** 2 / (len(means) - 1)
    rows_per_fish = len(excess) / max(sheet.frame["fish"].nunique(), 1) if "fish" in sheet.frame else 1
    limit = (F_BASE + F_FEW_KINDS / (len(means) - 1)) * rows_per_fish
    clear = between > limit * (excess - groups.map(means)).var()
    means = means[counts >= FEWEST_IN_A_KIND]
    gap = np.expm1(means.max() - means.min())
    if not (clear and gap > LEAST_GAP):
        return None
    if _younger_at_length(sheet, groups == means.idxmax(), groups == means.idxmin()) <= min(gap, YOUNGER_AT_LENGTH):
        return None
    named = [column.name for column in sheet.table.columns if column.meaning == COVARIATE]
    compare = [setting("covariates", ",".join([*named, header]))] if len(kinds) <= FEW_KINDS else []
    why = f"sorts fish of one age into kinds that differ in length by up to {gap:.0%}, as lakes or species do"
    return how_to_treat(sheet, header, why, *compare, *as_lake(sheet, header))


def _follows_from_age(sheet: Sheet, groups: pd.Series, number: pd.Series) -> bool:
    """Whether the column is the year class, or the age at capture beside the ages of the annuli."""
    frame = sheet.frame
    if (number >= frame["age"]).all() and (number == frame["age"]).groupby(groups).any().mean() > NEARLY_ALL:
        return True
    if "year" not in frame:
        return False
    hatched = frame["year"] - np.floor(frame["age"])
    return hatched.nunique() > 1 and (hatched == hatched.groupby(groups).transform("median")).mean() > NEARLY_ALL


def _younger_at_length(sheet: Sheet, long: pd.Series, short: pd.Series) -> float:
    """As a share. It is infinite if the two kinds have no lengths in common."""
    length = sheet.frame.loc[long | short, sheet.length_name]
    classes = pd.qcut(length, LENGTH_CLASSES, labels=False, duplicates="drop")
    stage = np.log(sizes.stage(sheet) - min(sizes.stage(sheet).min(), 0) + 1)
    ours, theirs = (stage[kind].groupby(classes).agg(["mean", "size"]) for kind in (long, short))
    weight = (1 / (1 / ours["size"] + 1 / theirs["size"])).dropna()
    if weight.empty:
        return np.inf
    return float(np.expm1(np.average((theirs["mean"] - ours["mean"])[weight.index], weights=weight)))


def _correlation(first: pd.Series, second: pd.Series) -> float:
    return first.corr(second) if first.nunique() > 1 and second.nunique() > 1 else 0.0
