"""A table of stock and recruits, made into one row for each whole brood."""

import re

import numpy as np
import pandas as pd

from fishbook.recruitment.study import FEWEST_YEARS
from fishbook.studies.questions import guesses, totals
from fishbook.studies.questions.problems import as_column, setting
from fishbook.studies.reading import units
from fishbook.studies.reading.headers import MAPPED
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.sums import MINOR_SHARE
from fishbook.studies.reading.text import counted, quote, some, words

LAGS_TRIED = range(1, 9)
# A typical coefficient of variation above this is in percent.
LARGEST_CV = 2
# A column may be a part of the stock if it rises with it this closely, and adding it lowers the deviance this much.
SCALES_WITH_STOCK, CLEAR_GAIN = 0.5, 8
_OF_SPAWNING = {"brood", "spawn", "spawning", "class", "cohort", "by"}


def prepare(sheet: Sheet, lag: int | None, same_units: bool) -> None:
    """With a `lag`, the frame still has the rows that lack a stock or recruits."""
    if "year" in sheet.frame:
        sheet.drop(sheet.frame["year"].isna(), "with no year")
    elif lag:
        years = guesses.headers_for(sheet.table["year"], sheet.records.cells[sheet.unused])
        sheet.refuse("-p lag needs a column of years. Add one.", [as_column("year", header) for header in years])
    sheet.frame.insert(0, "year", sheet.frame.pop("year").astype(int) if "year" in sheet.frame else sheet.frame.index)
    if "age" in sheet.frame:
        _add_up_ages(sheet)
    sheet.refuse_rows(sheet.frame["year"].duplicated(keep=False), "year", "is repeated. Give one row for each year.")
    if sheet.problems:
        return
    numbers = totals.amounts(
        sheet.records.cells.loc[sheet.frame.index].drop(columns=sheet.header("year"), errors="ignore")
    )
    parts = totals.parts_of(sheet.header("recruits"), numbers) if sheet.header("recruits") in numbers else []
    if lag:
        _move_to_spawning(sheet, lag)
    else:
        if lag is None:
            _question_pairing(sheet, numbers[parts])
        if parts and sheet.header("stock") not in parts:
            _leave_out_unfinished(sheet, numbers[parts])
    if not sheet.problems:
        _question_parts(sheet, numbers)
    _check_enough(sheet)
    factor = units.multiple(sheet.header("recruits")) / units.multiple(sheet.header("stock"))
    if same_units and factor != 1:
        sheet.frame["recruits"] *= factor
        sheet.warnings.append(
            f"Multiplied {quote(sheet.header('recruits'))} by {factor:,.10g}, to put it in the unit of "
            f"{quote(sheet.header('stock'))}."
        )
    if "stock_cv" in sheet.frame:
        cv = sheet.frame["stock_cv"].fillna(sheet.frame["stock_cv"].median())
        sheet.frame["stock_cv"] = cv / 100 if cv.median() > LARGEST_CV else cv


def _add_up_ages(sheet: Sheet) -> None:
    frame = sheet.frame
    if frame.groupby("year")["stock"].nunique().max() > 1 or frame.duplicated(["year", "age"]).any():
        return
    ages = frame.pivot(index="year", columns="age", values="recruits")
    sheet.frame = frame.assign(recruits=frame["year"].map(ages.sum(axis=1, min_count=1))).drop_duplicates("year")
    sheet.each = "the recruits of one age from one brood, which were added up over the ages"
    sheet.frame = sheet.frame.drop(columns="age")
    sheet.matches.pop("age")
    _leave_out_unfinished(sheet, ages.loc[sheet.frame["year"]].set_axis(sheet.frame.index))


def _leave_out_unfinished(sheet: Sheet, ages: pd.DataFrame) -> None:
    """The broods at either end of the record lack ages that came back before counting began, or have yet to."""
    ages = ages.loc[sheet.frame.sort_values("year").index]
    main = ages.loc[:, ages.sum() >= MINOR_SHARE * ages.sum().sum()]
    seen = main > 0
    outside = ~(seen.cummax() & seen[::-1].cummax()[::-1])
    # A zero at the end may be real, unless that age is never otherwise absent.
    always_there = (seen | outside).all()
    unfinished = (outside & (main.isna() | always_there)).any(axis=1)[sheet.frame.index]
    years = (
        some(list(map(str, sheet.frame.loc[unfinished, "year"].sort_values())))
        if "year" in sheet.matches
        else "these rows"
    )
    sheet.leave_out(
        unfinished,
        "recruits",
        f"the broods of {years} lack an age that the others have, so are not whole.",
        "as broods that were not whole",
    )


def _question_pairing(sheet: Sheet, parts: pd.DataFrame) -> None:
    """A total that includes the same row's spawners is that year's run, and not their offspring."""
    stock, recruits, years = (sheet.header(name) for name in ("stock", "recruits", "year"))
    by_brood = bool(_OF_SPAWNING & set(words(years)))
    # Recruits less stock adds up in the same way, but is negative after a poor brood.
    includes_stock = stock in parts and (parts.fillna(0) >= 0).all(axis=None)
    age = re.search(r"\bage ([1-9])\b", " ".join(words(recruits)))
    if includes_stock:
        why = f"{quote(recruits)} is the sum of {' and '.join(map(quote, parts))} on the same row, as a year's run is"
    elif {"return", "run"} & set(words(years)):
        why = f"The rows are listed by {quote(years)}"
    else:
        if age and "year" in sheet.matches and not by_brood:
            sheet.warnings.append(
                f"If {quote(recruits)} is listed under the year in which it was counted, it is paired with the wrong "
                f"stock: give -p lag {age[1]}."
            )
        return
    lags = sorted(LAGS_TRIED, key=lambda lag: _misfit(sheet.frame["stock"], _later(sheet.frame, lag)))
    sheet.refuse(
        f"{why}. If so, the recruits on a row are not the offspring of its stock. Say how many years after spawning "
        "they are counted. You know that better than the data can show it.",
        [setting("lag", lag) for lag in ([0, *lags[:3]] if by_brood else [*lags[:3], 0])],
    )


def _later(frame: pd.DataFrame, lag: int, name: str = "recruits") -> pd.Series:
    return (frame["year"] + lag).map(frame.set_index("year")[name])


def _move_to_spawning(sheet: Sheet, lag: int) -> None:
    moved = {
        name: _later(sheet.frame, lag, name)
        for name in sheet.frame.columns.intersection(["recruits", "sd_log_recruits"])
    }
    sheet.frame = sheet.frame.assign(**moved)
    unpaired = sheet.frame[["stock", "recruits"]].isna().any(axis=1)
    sheet.drop(unpaired, f"with no stock, or no recruits {counted(lag, 'year')} later")
    sheet.each = (
        f"one year. Its stock was paired with the recruits of {counted(lag, 'year')} later, as if all were of "
        "that age, and a brood is named by the row of its stock"
    )


def _misfit(stock: pd.Series, recruits: pd.Series) -> float:
    """The log of the residual variance about a straight line through log stock and log recruits, with a bend."""
    both = (stock > 0) & (recruits > 0)
    if both.sum() <= FEWEST_YEARS:
        return np.inf
    x, y = np.log(stock[both].to_numpy(dtype=float)), np.log(recruits[both].to_numpy(dtype=float))
    design = np.vander(x - x.mean(), 3)
    return float(np.log(np.var(y - design @ np.linalg.lstsq(design, y, rcond=None)[0]) + 1e-12))


def _question_parts(sheet: Sheet, numbers: pd.DataFrame) -> None:
    """A column that was recognised by its header may be only a part of the stock, or of the recruits."""
    spare = [header for header in numbers if header in sheet.unused][: totals.MOST_COLUMNS]
    least = sheet.frame[["stock", "recruits"]].min(axis=1)
    larger = [total for total in spare if (numbers[total].reindex(least.index) >= least).mean() > totals.LEAST_AGREEING]
    parts = {total: set(totals.parts_of(total, numbers)) for total in larger}
    used = {sheet.header("stock"), sheet.header("recruits")}
    for name in (name for name in ("stock", "recruits") if sheet.matches[name].rank != MAPPED):
        header = sheet.header(name)
        wholes = [total for total in parts if {header} == used & parts[total]]
        whole = totals.whole_of(header, [each for each in sheet.records.cells if each == header or each in numbers])
        if whole and whole != header and not set(whole.split("+")) & (used - {header}):
            wholes.append(whole)
        if name == "stock" and whole and not wholes:
            wholes = [f"{header}+{other}" for other in spare if _adds_to_stock(sheet, numbers, other)]
        if whole is None and not wholes:
            sheet.refuse(f"Column {quote(header)} is one of several like it, so say which of them are the {name}.")
            sheet.problems.layout.doubt(name, header)
        elif wholes:
            sheet.refuse(
                f"Column {quote(header)} may be only a part of the {name}, of which {quote(wholes[0])} would be the "
                "whole. Say which to use.",
                [as_column(name, wholes[0]), as_column(name, header)],
            )


def _adds_to_stock(sheet: Sheet, numbers: pd.DataFrame, header: str) -> bool:
    """No residual shows this, since a part of the stock rises and falls with the rest of it."""
    stock, recruits, other = sheet.frame["stock"], sheet.frame["recruits"], numbers.loc[sheet.frame.index, header]
    if other.isna().any() or (other < 0).any() or other.nunique() < FEWEST_YEARS:
        return False
    if not other.rank().corr(stock.rank()) > SCALES_WITH_STOCK:
        return False
    if sheet.header("recruits") in numbers and header in totals.parts_of(sheet.header("recruits"), numbers):
        return False
    # A part of the recruits would improve the fit too, but would do as well without the stock.
    together, stock_alone, other_alone = (_misfit(each, recruits) for each in (stock + other, stock, other))
    return len(stock) * (stock_alone - together) > CLEAR_GAIN and together < other_alone


def _check_enough(sheet: Sheet) -> None:
    if "sd_log_recruits" in sheet.frame:
        sheet.drop(sheet.frame["sd_log_recruits"].isna() & (sheet.frame["recruits"] > 0), "with no sd_log_recruits")
    failed = sheet.frame["recruits"] == 0
    if sheet.frame.loc[~failed, "stock"].nunique() < FEWEST_YEARS and not sheet.problems:
        sheet.refuse(
            f"A stock-recruit curve needs at least {FEWEST_YEARS} years with different stocks, and with recruits "
            "above zero. Add years."
        )
    sheet.warn_rows(
        failed,
        "recruits",
        "is zero, which is taken as a failed year class. The curve is fitted to the other years, and the chance of a "
        "failure (pFailure) apart. If the recruits were not counted, leave the cell blank.",
    )
