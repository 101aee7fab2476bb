"""Read a whole column of cells into a sheet. Each distinct text is read once, so long columns are quick."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishbook.studies.questions import guesses
from fishbook.studies.questions.problems import Answer, as_column
from fishbook.studies.reading import dates, units, values
from fishbook.studies.reading.headers import Match
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import GLANCE, LISTED, distinct, filled, is_blank, quote, words
from fishbook.studies.reading.workbooks import FAULT

_UNIT_WORDS = {"unit", "units", "uom"}
# With more than this share of the values out of range, a unit that was only assumed may be the wrong one.
MOST_OUT_OF_RANGE = 0.1


class ColumnReader:
    """After `read`, `match` holds the unit that was found, and `unit_header` any column that gave each row's."""

    def __init__(self, sheet: Sheet, column: Column, match: Match, decimal: str | None) -> None:
        self.sheet, self.column, self.match, self.decimal = sheet, column, match, decimal
        self.index, self.unit_header = sheet.records.cells.index, ""
        # A cell need not be right in a row that lacks something else, and so will not be used.
        self.matters = np.ones(len(self.index), dtype=bool)
        self.codes, self.texts = distinct(sheet.records.cells[match.header])
        if column.kind in ("date", "year"):
            merged, days = pd.factorize(np.array(list(map(dates.without_time, self.texts)), dtype=object))
            self.codes, self.texts = merged[self.codes], days.tolist()

    def read(self) -> pd.Series:
        """The values, missing where they are blank or wrong."""
        column = self.column
        if why := column.objection(self.match.header):
            self._object(f"Column {quote(self.match.header)} {why}")
            return pd.Series(np.nan, self.index)
        parse = values.parser(column, self.decimal or ".", self._date_order())
        usable = ~self._faults() & ~np.array(list(map(is_blank, self.texts)), dtype=bool)
        bare, typed = zip(*(values.split_unit(text, column.unit) for text in self.texts), strict=True)
        parsed = np.array([parse(text) if ok else None for text, ok in zip(bare, usable, strict=True)], dtype=object)
        self._complain((usable & pd.isna(parsed))[self.codes], values.REMEDIES.get(column.kind, ""))
        parsed[parsed == ""] = None
        if column.kind == "date":
            return pd.Series(pd.to_datetime(pd.Series(parsed)).to_numpy()[self.codes], self.index)
        if column.kind in ("text", "tag", "sex", "history"):
            return pd.Series(parsed[self.codes], self.index, dtype=object)
        if column.kind == "number" and self.decimal is None:
            either = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{self.sheet.records.grid.groupings or ','}]\d{{3}}")
            self._complain(
                np.array([bool(either.fullmatch(text)) for text in bare])[self.codes],
                "could have decimals or thousands. Remove any thousands separators, or save the file as .xlsx",
            )
        numbers = parsed.astype(float)[self.codes]
        if column.unit:
            numbers = self._converted(numbers, np.array([unit or "" for unit in typed], dtype=object)[self.codes])
        return pd.Series(self._within_limits(numbers), self.index)

    def _faults(self) -> np.ndarray:
        """Errors and uncomputed formulas are often the largest values, so they are never taken for blanks."""
        faulty = np.array([text[:1] in "#uE" and bool(FAULT.fullmatch(text)) for text in self.texts], dtype=bool)
        remedy = "holds an error, or a formula that was never computed. Correct it in a spreadsheet program, and save"
        if self.column.required:
            self._complain(faulty[self.codes], remedy)
        elif faulty.any():
            self.sheet.warnings.append(f"{self._place(faulty[self.codes])}: {remedy}. It is taken as unknown.")
        return faulty

    def _date_order(self) -> str:
        column, header = self.column, self.match.header
        if column.kind not in ("date", "year"):
            return ""
        orders, either = ([self.match.form], []) if self.match.form else dates.plausible_orders(self.texts, self.codes)
        if either and (column.kind == "date" or "ymd" in orders):
            firsts = " or ".join({"d": "day", "m": "month", "y": "year"}[order[0]] + " first" for order in orders)
            self._complain(
                np.isin(self.texts, either)[self.codes],
                f"could be {firsts}. Say which, or type the dates as year-month-day with the year in full",
                [as_column(f"{column.stem}_{order}", header) for order in orders],
            )
        elif orders == ["ymd"] and not self.match.form:
            self.sheet.warnings.append(f"Read the dates in {quote(header)} with the year first, as nothing else fits.")
        if column.kind == "date" and (meant := dates.half_converted(self.texts, orders[0])):
            self.sheet.warnings.append(
                f"{self._place(np.isin(self.texts, list(meant))[self.codes])}: the dates have two spellings, and every "
                "day over 12 is in the other. A spreadsheet has evidently swapped day and month in these, so they were "
                "swapped back. Check a few against your field sheets."
            )
            self.texts = [meant.get(text, text) for text in self.texts]
        if dates.need_an_order(self.texts):
            self.sheet.date_orders[column.name] = orders[0]
        return orders[0]

    def _converted(self, numbers: np.ndarray, typed: np.ndarray) -> np.ndarray:
        """A unit in the cell outranks one in a column of units, which outranks the header's."""
        column, header, own = self.column, self.match.header, str(self.column.unit)
        given = np.where(typed == "", self._units_by_row(), typed)
        given[given == ""] = self.match.form or ("" if column.ask_unit else own)
        unknown = (given == "") & ~np.isnan(numbers)
        if unknown.any():
            likely = guesses.units_for(column, numbers[unknown])
            self._object(
                f"Column {quote(header)} has no unit. Say which it is, or put it in the header, as in "
                f"{quote(f'{header} ({likely[0]})')}.",
                [as_column(f"{column.stem}_{unit}", header) for unit in likely],
            )
            return np.full(len(numbers), np.nan)
        found = pd.unique(given[~np.isnan(numbers)]).tolist()
        if self.unit_header and found != [self.match.form]:
            self.sheet.warnings.append(
                f"Column {quote(header)} was read in {' and '.join(found)}, as {quote(self.unit_header)} says. If that "
                "column means something else, leave it out with --ignore."
            )
        elif len(found) > 1:
            self.sheet.warnings.append(f"Column {quote(header)} mixes {' and '.join(found)}. Each row was converted.")
        self.match = replace(
            self.match, form=" and ".join(found) if typed.any() or self.unit_header else self.match.form
        )
        for unit in set(found) - {own}:
            # Rounding removes the last-digit noise of conversion, so that 61 cm and 610 mm are the same number.
            numbers[given == unit] = np.round(units.convert(numbers[given == unit], unit, own), 10)
        return numbers

    def _units_by_row(self) -> np.ndarray:
        """From a column whose header says that it is a unit, and says nothing else unless it is this column's name."""
        cells, ours = self.sheet.records.cells, {*words(self.match.header), *words(self.column.stem), "of", "measure"}
        for header in sorted(self.sheet.unused, key=lambda header: -len(words(header))):
            titled = bool(_UNIT_WORDS & set(words(header))) and set(words(header)) <= _UNIT_WORDS | ours
            texts = filled(cells[header]) if titled else []
            if texts and all(units.spelt(text, self.column.unit) for text in texts[:GLANCE]):
                self.unit_header = header
                codes, texts = distinct(cells[header])
                return np.array([units.spelt(text, self.column.unit) or "" for text in texts], dtype=object)[codes]
        return np.full(len(cells), "", dtype=object)

    def _within_limits(self, numbers: np.ndarray) -> np.ndarray:
        column = self.column
        low, high = column.limits
        unit = f" {units.label(column.unit)}" if column.unit else ""
        too_low, too_high = numbers <= 0 if column.positive else numbers < low, numbers > high
        hint = "; check the unit" if unit else ""
        if self.unit_header:
            hint += f", which was read from {quote(self.unit_header)}"
        if column.name == "latitude":
            hint = "; latitude and longitude may be swapped"
        if column.positive:
            floor = "above zero"
        elif low > 0 or not unit:
            floor = f"at least {low:g}{unit}{hint}"
        else:
            floor = f"at least {low:g}"
        assumed = not self.match.form and (too_low | too_high).mean() > MOST_OUT_OF_RANGE
        others = [as_column(f"{column.stem}_{other}", self.match.header) for other in units.kin(column.unit) if assumed]
        self._complain(too_low, f"must be {floor}. Correct it, or leave the cell blank if the value is unknown", others)
        self._complain(too_high, f"must be at most {high:g}{unit}{hint}. Correct it, or leave the cell blank", others)
        return np.where(too_low | too_high, np.nan, numbers)

    def _place(self, rows: np.ndarray) -> str:
        texts = [self.texts[code] for code in self.codes[rows][:LISTED]]
        return f"Column {quote(self.match.header)}, {self.sheet.records.name_rows(self.index[rows], texts)}"

    def _complain(self, rows: Any, message: str, answers: Iterable[Answer] = ()) -> None:
        if (rows := rows & self.matters).any():
            self._object(f"{self._place(rows)}: {message}.", answers)

    def _object(self, message: str, answers: Iterable[Answer] = ()) -> None:
        if not self.column.cosmetic:
            self.sheet.refuse(message, answers)
            return
        self.sheet.notes.append(f"{message} Meanwhile those values are left out of the figures.")
        if likeliest := next(iter(answers), None):
            self.sheet.offers[f"To draw {quote(self.match.header)} too"] = likeliest
