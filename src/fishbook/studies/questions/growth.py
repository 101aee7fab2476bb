"""Checks of an unused column in a table of ages and lengths. `studies/rules.py` lists them."""

import numpy as np
import pandas as pd
from scipy import special

from fishbook.studies.questions import sizes
from fishbook.studies.questions.column_checks import PLACES, as_lake, groups_of, how_to_treat
from fishbook.studies.questions.problems import Problem, as_column, ignoring, setting
from fishbook.studies.reading.headers import speaks
from fishbook.studies.reading.schema import COVARIATE
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote, words

_KINDS_OF_LENGTH = r"^([tfs]l|(total|fork|standard)( length)?)$"

# The thresholds below are judgements.

NEARLY_ALL = 0.9
# A column of annuli has a number of values between these, and this correlation with length among fish of one age.
FEW_ANNULI, MANY_ANNULI, ANNULUS_CORRELATION = 2, 100, 0.7
# An identifier has more values than this, as many of them repeated, and its rows' residuals have this correlation.
FEWEST_IDENTIFIED, ALIKE = 20, 0.3
BY_CHANCE, MOST_ROWS_OF_A_FISH = 1e-4, 20
# A number tracks length, as mass does, beyond this rank correlation.
TRACKS_LENGTH = 0.8
# Places are asked about if they differ by this share of their length. So few are first offered as a category.
FEWEST_IN_A_KIND, LEAST_GAP, FEW_KINDS = 10, 0.05, 4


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
    """If no column is known to be the lake, it may be one that names places. Any other is tested after the fit."""
    if "lake" in sheet.frame or not PLACES & set(words(header)):
        return None
    if (groups := groups_of(sheet, header, FEWEST_IN_A_KIND)) is None:
        return None
    excess, counts = sizes.excess(sheet), groups.value_counts()
    if "year" in sheet.frame:
        excess -= excess.groupby(sheet.frame["year"], dropna=False).transform("mean")
    means = excess.groupby(groups).mean()
    among = counts @ (means - excess.mean()) ** 2 / (len(means) - 1)
    rows_per_fish = len(excess) / max(sheet.frame["fish"].nunique(), 1) if "fish" in sheet.frame else 1
    ratio = among / max((excess - groups.map(means)).var(), 1e-12) / rows_per_fish
    gap = np.expm1(means[counts >= FEWEST_IN_A_KIND].max() - means[counts >= FEWEST_IN_A_KIND].min())
    if not (special.fdtrc(len(means) - 1, len(excess) - len(means), ratio) < BY_CHANCE and gap > LEAST_GAP):
        return None
    named = [column.name for column in sheet.table.columns if column.meaning == COVARIATE]
    compare = [setting("covariates", ",".join([*named, header]))] if len(means) <= FEW_KINDS else []
    why = f"sorts fish of one age into kinds that differ in length by up to {gap:.0%}, as lakes do"
    return how_to_treat(sheet, header, why, *compare, *as_lake(sheet, header))


def _correlation(first: pd.Series, second: pd.Series) -> float:
    return first.corr(second) if first.nunique() > 1 and second.nunique() > 1 else 0.0
