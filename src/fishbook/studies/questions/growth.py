"""Ask about an unused column that explains length at age. Each test looks at the values, whatever the header."""

import numpy as np
import pandas as pd
from scipy import special

from fishbook.studies.questions import guesses, sizes
from fishbook.studies.questions.doubts import as_lake, ask_to_split, groups_of
from fishbook.studies.questions.problems import Answer, ignoring, use
from fishbook.studies.reading.headers import speaks
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import distinct, filled, quote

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
FEWEST_IN_A_KIND, MANY_CLASSES, MOST_CODES, LENGTH_CLASSES = 10, 6, 30, 10
# Kinds differ in growth if one is longer at age, and younger at length, by this share. Mature fish are only longer.
YOUNGER_AT_LENGTH = 0.1
# The F ratio that chance seldom reaches is about the first of these, plus the second over the degrees of freedom.
F_BASE, F_FEW_KINDS = 3, 12


def annuli(sheet: Sheet, header: str) -> None:
    """With a row for each annulus, a length belongs to the annulus, and not to the age at capture."""
    age, annulus = sheet.frame["age"], sheet.numbers(header)
    if annulus.isna().any() or not FEW_ANNULI < annulus.nunique() < MANY_ANNULI:
        return
    from_first_to_age = (annulus <= age + 1).all() and (annulus.groupby(age).min() <= 1).mean() > NEARLY_ALL
    within_age = annulus - annulus.groupby(age).transform("mean")
    if from_first_to_age and within_age.any() and _correlation(sizes.excess(sheet), within_age) > ANNULUS_CORRELATION:
        sheet.refuse(
            f"Length follows {quote(header)} more closely than {quote(sheet.header('age'))}, as back-calculated "
            "lengths would. Say whether it is the age at which the fish had that length.",
            [use("age", header), ignoring(header)],
        )


def identifier(sheet: Sheet, header: str) -> None:
    """Rows that share a value and lie alike about the curve are one fish, measured or read more than once."""
    frame = sheet.frame
    if "fish" in frame or len(filled(sheet.cells(header))) <= FEWEST_IDENTIFIED:
        return
    length, number = frame[sheet.length_name], sheet.numbers(header)
    residual = _within_surveys(sheet, "sex")
    if len(frame) > MOST_ROWS_OF_A_FISH * len(filled(sheet.cells(header))):
        return
    if number.notna().mean() > NEARLY_ALL:
        if (number % 1 > 0).any() or abs(_correlation(number.rank(), length.rank())) > TRACKS_LENGTH:
            return
        # A measurement, such as condition, may go with the residual without identifying anything.
        rank = (number.rank() - number.rank().mean()).fillna(0)
        residual = residual - rank * (rank @ residual) / (rank @ rank)
    codes = pd.Series(distinct(sheet.cells(header))[0], frame.index)[sheet.cells(header) != ""]
    for within in (["lake", "year"], ["lake"]):
        keys = [codes, *(frame.loc[codes.index, name] for name in frame.columns.intersection(within))]
        together = residual[codes.index].groupby(keys, dropna=False)
        repeats = len(codes) - together.ngroups
        scatter = ((residual[codes.index] - together.transform("mean")) ** 2).sum() / max(repeats, 1)
        among = (together.transform("mean") - residual[codes.index].mean()).pow(2).sum() / max(together.ngroups - 1, 1)
        clear = special.fdtrc(together.ngroups - 1, repeats, among / max(scatter, 1e-12)) < BY_CHANCE
        if repeats > FEWEST_IDENTIFIED and clear and scatter < (1 - ALIKE) * residual[codes.index].var():
            sheet.refuse(
                f"Rows that share a value of {quote(header)} are alike in length for age, as several lengths of one "
                "fish would be. Taken as different fish, they would make the intervals too narrow. Say whether it "
                "identifies the fish.",
                [use("fish", header), ignoring(header)],
            )
            return


def sorts_lengths(sheet: Sheet, header: str, least_gap: float = 0.2, *first: Answer) -> None:
    """Fish of one age differ by species and by lake, whatever the column that says so is called."""
    if (groups := groups_of(sheet, header, FEWEST_IN_A_KIND)) is None:
        return
    if speaks(_KINDS_OF_LENGTH, sheet.cells(header)):
        ask_to_split(sheet, header, "seems to name different ways of measuring length, which do not mix")
        return
    number, length = sheet.numbers(header), sheet.frame[sheet.length_name]
    if number.between(guesses.FIRST_LIKELY_YEAR, guesses.LAST_LIKELY_YEAR).all():
        _ask_if_sampled_then(sheet, header, number)
        return
    measured = number.nunique() > MOST_CODES or (number % 1 > 0).any()
    mostly_blank = sheet.cells(header).isin(filled(sheet.cells(header))).mean() < LEAST_FILLED
    # Many classes within lakes, such as hauls, are asked about after the fit, which can allow for them.
    within_lakes = "lake" in sheet.frame and groups.nunique() >= MANY_CLASSES
    if measured or mostly_blank or within_lakes or _follows_from_age(sheet, groups, number):
        return
    if length.groupby(groups).std().mean() < NARROW_CLASS * length.std():
        return
    excess, counts = _within_surveys(sheet), groups.value_counts()
    means = excess.groupby(groups).mean()
    between = counts @ (means - excess.mean()) ** 2 / (len(means) - 1)
    rows_per_fish = len(excess) / max(sheet.frame["fish"].nunique(), 1) if "fish" in sheet.frame else 1
    limit = (F_BASE + F_FEW_KINDS / (len(means) - 1)) * rows_per_fish
    clear = between > limit * (excess - groups.map(means)).var()
    means = means[counts >= FEWEST_IN_A_KIND]
    gap = np.expm1(np.ptp(means)) if len(means) else 0
    if clear and gap > least_gap:
        younger = _younger_at_length(sheet, groups == means.idxmax(), groups == means.idxmin())
        if younger > min(gap, YOUNGER_AT_LENGTH):
            why = f"sorts fish of one age into kinds that differ in length by up to {gap:.0%}, as lakes or species do"
            ask_to_split(sheet, header, why, *first, *as_lake(sheet, header))


def _follows_from_age(sheet: Sheet, groups: pd.Series, number: pd.Series) -> bool:
    """Whether the column is the year class, or the age at capture beside the ages of the annuli."""
    frame = sheet.frame
    if "age" not in frame:
        return False
    if (number >= frame["age"]).all() and (number == frame["age"]).groupby(groups).any().mean() > NEARLY_ALL:
        return True
    year = frame["date"].dt.year if "date" in frame else frame.get("year")
    if year is None:
        return False
    hatched = year - np.floor(frame["age"])
    return hatched.nunique() > 1 and (hatched == hatched.groupby(groups).transform("median")).mean() > NEARLY_ALL


def _ask_if_sampled_then(sheet: Sheet, header: str, years: pd.Series) -> None:
    """Years of hatching fall as age rises."""
    if {"year", "date", "agdd"} & set(sheet.frame):
        return
    if (years + sizes.stage(sheet)).var() >= years.var():
        sheet.refuse(
            f"Column {quote(header)} holds years. Say whether they are the years of sampling.",
            [use("year", header), ignoring(header)],
        )


def _within_surveys(sheet: Sheet, *others: str) -> pd.Series:
    excess = sizes.excess(sheet)
    if surveys := [sheet.frame[name] for name in sheet.frame.columns.intersection(["lake", "year", *others])]:
        excess -= excess.groupby(surveys, dropna=False).transform("mean")
    return excess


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
