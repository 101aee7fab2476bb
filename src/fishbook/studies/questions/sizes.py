"""Ages and lengths that cannot be meant, which show when each is set against the other."""

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import Problem, as_column, without
from fishbook.studies.reading.headers import MAPPED
from fishbook.studies.reading.sheet import MAD_TO_SD, Sheet
from fishbook.studies.reading.text import distinct, quote, some

INCH = 2.54
NO_AGE = "with a code for an unknown age"

# The thresholds below are judgements.

# Degree days are cut into this many stages for each unit of their log, after adding a part of their median.
STAGES_PER_LOG, MEDIAN_PARTS = 2, 10
NEARLY_ALL = 0.9
# Salmon ages take this many fish to show. Their sum must follow length this well, and this much better than they do.
FEWEST_SALMON, SALMON_CORRELATION, SALMON_GAIN = 15, 0.5, 0.02
# Age 0 stands for unknown if more than this share of its fish are as long as older ones.
MOST_LONG_AT_ZERO = 0.1
# This age stands for unknown if the other fish are all younger than the second.
UNAGED, VERY_OLD = 99, 70
# A slipped decimal point leaves a value out by more than this ratio, and by more than this many standard deviations.
SLIPPED_RATIO, SLIPPED_SDS = 4.5, 5
# More than this share of the rows, and this number of them, are too many to be slips.
MOST_SLIPPED_SHARE, MOST_SLIPS = 0.05, 2
# A length is far out beyond this ratio. Runs of such rows are smoothed over this many.
FAR_RATIO, RUN_WINDOW = 1.7, 5
# A block in another unit has this many rows and stages, and is out by about an inch or by more than any stunting.
SHORTEST_BLOCK, FEWEST_BLOCK_STAGES, INCH_TOLERANCE, MOST_STUNTING = 10, 3, 1.2, 6
# A whole lake is in another unit if more than this share of its rows are.
WHOLE_LAKE = 0.7


def stage(sheet: Sheet) -> pd.Series:
    """What a fish's length should mostly follow from: its age, or its time in the lake."""
    frame = sheet.frame
    if "age" in frame:
        return np.floor(frame["age"])
    if "agdd" in frame:
        return (STAGES_PER_LOG * np.log(frame["agdd"] + frame["agdd"].median() / MEDIAN_PARTS)).round()
    if {"date", "stocking_date"} <= set(frame):
        return ((frame["date"] - frame["stocking_date"]).dt.days / 365).round()
    return pd.Series(0, frame.index)


def excess(sheet: Sheet) -> pd.Series:
    """Log length, less the median of the fish at the same stage."""
    log_length = np.log(sheet.frame[sheet.length_name])
    return log_length - log_length.groupby(stage(sheet), dropna=False).transform("median")


def ages(sheet: Sheet) -> None:
    for mend in (_salmon_ages, _plus_group, _codes_for_unaged):
        mend(sheet)


def _salmon_ages(sheet: Sheet) -> None:
    """If 2.3 means two years in fresh water and three at sea, length follows the sum better than the decimal."""
    age, length = sheet.frame["age"], sheet.frame[sheet.length_name].rank()
    tenths = (10 * age).round()
    total = tenths // 10 + tenths % 10
    in_tenths = np.allclose(10 * age, tenths)
    both_vary = (tenths % 10).nunique() > 1 and total.nunique() > 1
    if len(age) < FEWEST_SALMON or not in_tenths or not both_vary:
        return
    if length.corr(total.rank()) > max(length.corr(age.rank()) + SALMON_GAIN, SALMON_CORRELATION):
        sheet.frame["age"] = total
        sheet.warnings.append(
            f"Column {quote(sheet.header('age'))} has salmon ages, of years in fresh water and at sea, so the two were "
            "added: 2.3 is 5. If you also count the year in the gravel, add 1 to t0."
        )


def _plus_group(sheet: Sheet) -> None:
    """A plus after many ages is a summer's growth. After the oldest alone it means 'or older'."""
    codes, texts = distinct(sheet.cells(sheet.header("age")))
    plus = pd.Series(np.array([text.endswith("+") or text[0] in ">≥" for text in texts])[codes], sheet.frame.index)
    age = sheet.frame["age"]
    if plus.any() and age[plus].min() >= age.max() and age.nunique() > 2:
        sheet.leave_out(
            plus,
            "age",
            "is a plus group, which pools the oldest fish, so their own ages are unknown.",
            "in a plus group",
        )


def _codes_for_unaged(sheet: Sheet) -> None:
    age, length = sheet.frame["age"], sheet.frame[sheet.length_name]
    older = np.unique(np.floor(age[age >= 1]))
    if len(older) > 1 and (length[age == 0] > length[np.floor(age) == older[1]].median()).mean() > MOST_LONG_AT_ZERO:
        sheet.leave_out(
            age == 0, "age", "fish of age 0 are as long as older ones, so 0 was taken for an unknown age.", NO_AGE
        )
    age = sheet.frame["age"]
    if age[age != UNAGED].max() < VERY_OLD:
        sheet.leave_out(
            age == UNAGED, "age", f"{UNAGED} is far beyond the other ages, so it was taken for an unknown age.", NO_AGE
        )


def lengths(sheet: Sheet) -> None:
    tenfold(sheet, excess(sheet), sheet.length_name, "other fish of its age")


def tenfold(sheet: Sheet, excess: pd.Series, name: str, peers: str) -> None:
    """Leave out single values whose `excess`, a log ratio, is far beyond anything that the others show."""
    spread = MAD_TO_SD * excess.abs().groupby(stage(sheet), dropna=False).transform("median")
    wild = (excess.abs() > np.log(SLIPPED_RATIO)) & (excess.abs() > SLIPPED_SDS * spread)
    why = f"is over four times too large or too small beside {peers}, as if a decimal point had slipped."
    if wild.mean() > MOST_SLIPPED_SHARE and wild.sum() > MOST_SLIPS:
        sheet.refuse_rows(wild, name, f"{why} Give every row in the unit of the header.")
    else:
        sheet.leave_out(wild, name, why, "as out by a factor of over four")


def another_unit(sheet: Sheet) -> Problem | str | None:
    """Whole surveys or runs of rows that are out by the ratio of two units, at several ages."""
    name, frame, off, stages = sheet.length_name, sheet.frame, excess(sheet), stage(sheet)
    far = np.sign(off).where(off.abs() > np.log(FAR_RATIO), 0)
    run = (far.rolling(RUN_WINDOW, center=True, min_periods=1).median().diff() != 0).cumsum()
    surveys = [frame[each] for each in frame.columns.intersection(["lake", "year"])]
    wrong = pd.Series(False, frame.index)
    for blocks in [[run], surveys] if surveys else [[run]]:
        ratio = np.exp(off.groupby(blocks).transform("median").abs())
        long = off.groupby(blocks).transform("size") >= SHORTEST_BLOCK
        varied = stages.groupby(blocks).transform("nunique") >= FEWEST_BLOCK_STAGES
        by_a_unit = ratio.between(INCH / INCH_TOLERANCE, INCH * INCH_TOLERANCE) | (ratio > MOST_STUNTING)
        wrong |= long & varied & by_a_unit & (far != 0)
    if not wrong.any():
        return None
    ratio = float(np.exp(off[wrong].abs().median()))
    message = f"these lengths differ from the others at the same ages by a factor of about {ratio:.2g}"
    share = wrong.groupby(frame["lake"]).mean() if "lake" in sheet.matches else pd.Series(dtype=float)
    lakes = list(share.index[share > WHOLE_LAKE])
    whole_lakes = bool(lakes) and frame.loc[wrong, "lake"].isin(lakes).mean() > NEARLY_ALL
    if whole_lakes:
        message = f"in {some(list(map(quote, lakes)))}, {message}"
    match = sheet.matches[name]
    # A stunted population can be out by this much, and only its owner knows. Stating the unit vouches for it.
    possible = ratio < MOST_STUNTING and whole_lakes
    if possible and match.rank == MAPPED:
        return f"{sheet.place(wrong, name)}: {message}. Check that they are not in inches."
    answers = []
    if whole_lakes:
        answers.append(without(sheet.header("lake"), *lakes))
    if possible:
        answers.append(as_column(f"length_{match.form}", match.header))
    remedy = "Convert them, or add a column of units."
    return sheet.question(f"{sheet.place(wrong, name)}: {message}, as if they were in another unit. {remedy}", answers)


def are_means(sheet: Sheet, *others: str) -> bool:
    keys = [*sheet.frame.columns.intersection(["lake", "year", "age", "sex"]), *others]
    return {"age", "count"} <= set(sheet.frame) and not sheet.frame.duplicated(keys).any()


def tallies(sheet: Sheet) -> None:
    """A count beside a length is so many fish of that length, unless each age has one row, which makes it a mean."""
    if "count" not in sheet.frame:
        return
    header = quote(sheet.header("count"))
    if are_means(sheet):
        sheet.drop_column(
            "count",
            f"Each age has one row, so the lengths are taken to be means, and are not weighted by {header}. The "
            "scatter is that of means, and not of single fish.",
        )
        return
    sheet.drop(sheet.frame["count"] == 0, "with a count of zero")
    sheet.fill({"count": 1})
    sheet.each = f"as many fish of that length as {header} says, {sheet.frame['count'].sum():,.0f} in all"
