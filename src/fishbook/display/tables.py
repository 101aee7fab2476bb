"""Tables as HTML and as CSV. In both, a user's text stays text."""

import math
from collections.abc import Mapping
from html import escape
from numbers import Integral, Real
from pathlib import Path

import pandas as pd

# These classes keep MathJax from reading $x$ in a name as a formula.
PLAIN = "tex2jax_ignore mathjax_ignore"
# What fits a page: the characters of a cell that is kept on one line, and the columns of a table in full-size type.
LONGEST_UNBROKEN, MOST_AT_FULL_SIZE = 16, 8


def number(value: float, digits: int = 3) -> str:
    """At least so many significant digits, with no exponent unless the number is tiny."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def with_limits(estimate: float, lower: float, upper: float, unit: str = "") -> str:
    """'120 fish (95% interval 80 to 210)', with no more digits than the interval's width deserves."""
    width = upper - lower
    places = 1 - math.floor(math.log10(min(width, abs(estimate) or width))) if 0 < width < math.inf else 2

    def rounded(value: float) -> str:
        if math.isinf(value):
            return "unlimited"
        return f"{round(value, places):,.{max(places, 0)}f}" if round(value, places) else number(value, 1)

    amount = f"{rounded(estimate)} {unit}" if unit else rounded(estimate)
    return f"{amount} (95% interval {rounded(lower)} to {rounded(upper)})"


def _cell(value: object, spec: str | None) -> str:
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, bool) or not isinstance(value, Real):
        opening = "<td class=short>" if len(str(value)) <= LONGEST_UNBROKEN else "<td>"
        return f"{opening}{escape(str(value))}</td>"
    text = format(value, spec) if spec else str(value) if isinstance(value, Integral) else number(float(value))
    rounded_to_zero = not text.strip("-0.%")
    return f'<td class="number">{text.lstrip("-") if rounded_to_zero else text}</td>'


def html_table(table: pd.DataFrame, formats: Mapping[str, str] | None = None) -> str:
    specs = [(formats or {}).get(name) for name in table.columns]
    numeric = [pd.api.types.is_numeric_dtype(kind) and kind != "bool" for kind in table.dtypes]
    head = "".join(
        f'<th class="{"number" if right else "text"}">{escape(str(name).replace("_", " "))}</th>'
        for name, right in zip(table.columns, numeric, strict=True)
    )
    body = "\n".join(f"<tr>{''.join(map(_cell, row, specs))}</tr>" for row in table.itertuples(index=False))
    return (
        f'<div class="fishbook-table{" wide" if len(specs) > MOST_AT_FULL_SIZE else ""} {PLAIN}" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>"
    )


def inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe tells it not to."""
    if not isinstance(value, str) or not value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value
    return value if pd.notna(pd.to_numeric(value, errors="coerce")) else f"'{value}"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.copy()
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].astype(object).map(inert)
    safe.rename(columns=inert).to_csv(path, index=False, lineterminator="\n")
