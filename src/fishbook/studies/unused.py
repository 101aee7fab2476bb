"""Ask the columns that the model did not use whether they explain its residuals, and so would move its answer."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fishbook.studies.answer import Answer
from fishbook.studies.checks import FOLLOWS, MOVE_IN_SDS, WIDENING, Finding, Rows, on_one_scale
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, filled, quote, some
from fishbook.studies.residuals import UNLIKELY, Residuals
from fishbook.studies.rivals import Rival, against

ASSUMPTION = "no other column of the table bears on the answer"
QUARTERS = ["the lowest quarter", "the second quarter", "the third quarter", "the highest quarter"]
# Whole numbers are codes, such as those of hauls, if each is on this many rows. Other numbers are cut into quarters.
ROWS_PER_CODE = 5
NEARLY_ALL = 0.9
# With this many classes, they are taken for units of sampling, and not for kinds of fish.
MANY_CLASSES = 6
MOST_TRIED = 2
# Months, crews and gears are numbered no higher.
LARGEST_CODE = 12
# A column follows from what was measured, as mass and maturity do from length, if that explains it so many times as
# well as the residuals do. An amount is given less benefit of the doubt than a name.
BY_NAMES, BY_AMOUNTS = 2, 0.7
# The share of a column's variance beyond which it was evidently computed from the columns that were used.
COMPUTED = 0.65


def columns_of(sheet: Sheet, rows: Any, also: Iterable[str] = ()) -> dict[str, pd.Series]:
    """For each header that was not used, the class of each of these rows. Classes of amounts are ordered."""
    found = {}
    for header in [*sheet.unused, *also]:
        cells = sheet.records.cells[header].reindex(rows, fill_value="").reset_index(drop=True)
        numbers, kinds = sheet.numbers(header).reindex(rows).reset_index(drop=True), len(filled(cells))
        repeats = kinds <= len(cells) / ROWS_PER_CODE
        amounts = numbers.nunique() > max(NEARLY_ALL * kinds, len(QUARTERS))
        if (dates := sheet.dates(header)) is not None and not repeats:
            found[header] = dates.reindex(rows).dt.strftime("%B").fillna("").reset_index(drop=True)
        elif amounts and not (repeats and not (numbers % 1).any()):
            found[header] = pd.cut(numbers.rank(pct=True), np.linspace(0, 1, len(QUARTERS) + 1), labels=QUARTERS)
        elif repeats and cells.nunique() > 1:
            found[header] = cells.astype(str)
    return found


def spoken(header: str, labels: Iterable[Any]) -> str:
    """As in "rows where 'Crew' is 'AB'"."""
    values = [f"in {label}" if label in QUARTERS else quote(label) if label else "blank" for label in labels]
    return f"{quote(header)} is {some(values)}"


def explained(values: np.ndarray, labels: pd.Series) -> tuple[float, float]:
    """The share of their variance that the classes explain beyond chance, and the p-value of that, by ANOVA."""
    class_idx = pd.factorize(labels, use_na_sentinel=False)[0]
    count, centred = np.bincount(class_idx), values - values.mean()
    among, within = len(count) - 1, len(values) - len(count)
    if not (among and within and centred.any()):
        return 0.0, 1.0
    share = min((np.bincount(class_idx, centred) ** 2 / count).sum() / (centred @ centred), 1 - 1e-12)
    ratio = share / among / ((1 - share) / within)
    return 1 - (1 - share) * (among + within) / within, float(special.fdtrc(among, within, ratio))


def telling(columns: Mapping[str, pd.Series], residuals: np.ndarray, measured: Any = None) -> list[str]:
    """The headers that clearly go with the residuals, allowing for how many were tried, the clearest first."""
    chances = {}
    for header, labels in columns.items():
        share, chance = explained(residuals, labels)
        if chance * len(columns) < UNLIKELY and not (
            measured is not None and _follows_from(labels, np.asarray(measured), residuals, share)
        ):
            chances[header] = chance, -share
    return sorted(chances, key=chances.__getitem__)[:MOST_TRIED]


def _follows_from(labels: pd.Series, measured: np.ndarray, residuals: np.ndarray, share: float) -> bool:
    ranks = pd.DataFrame(measured).rank().to_numpy()
    of_measured = explained(ranks[:, 0], labels)[0]
    if labels.dtype != "category":
        return of_measured > BY_NAMES * share
    known = labels.notna().to_numpy()
    quarter, design = labels.cat.codes[known], np.column_stack([np.ones(len(ranks)), ranks, residuals])[known]
    computed = (design @ np.linalg.lstsq(design, quarter)[0]).var() > COMPUTED * quarter.var(ddof=0)
    return computed or of_measured > BY_AMOUNTS * share


def nothing_found(columns: Mapping[str, pd.Series]) -> Finding:
    if not columns:
        return Finding.assumed(ASSUMPTION, "The table has no other column that sorts its rows into kinds.")
    text = f"None of the {counted(len(columns), 'other column')} tested would move it."
    return Finding(FOLLOWS, True, text).tests(ASSUMPTION)


def ask(columns: Mapping[str, pd.Series], residuals: Residuals, measured: Any, answer: Answer, rows: Rows) -> Finding:
    """`measured` is what the model explains, such as each fish's length. Further columns have what explains it."""
    for header in telling(columns, residuals.scores, measured):
        labels = columns[header].astype(object).fillna("")
        moves = pd.DataFrame(rows.moves).groupby(labels.to_numpy()).sum()
        if moves.empty:
            break
        if len(moves) >= MANY_CLASSES:
            finding = _as_units(header, moves, answer)
        else:
            misses = pd.Series(residuals.scores).groupby(labels).mean()
            worst = misses.abs().idxmax()
            own = (labels == worst).to_numpy()
            if moves.loc[worst].abs().max() / (1 - own.mean()) < MOVE_IN_SDS:
                continue
            gap = residuals.spoken(misses[worst] - residuals.scores[~own].mean())
            name = (
                f"Where {spoken(header, [worst])}, {residuals.name} is {gap} than elsewhere. "
                f"Without those {own.sum():,} rows"
            )
            rest = Rival(name, rows.without(np.flatnonzero(own)) or Answer())
            finding = against(answer, rest, "Analyse the kinds apart with --by, or give the model a term for them.")
        if not finding.passed:
            return replace(finding, question=FOLLOWS).tests(ASSUMPTION)
    return nothing_found(columns)


def _as_units(header: str, moves: pd.DataFrame, answer: Answer) -> Finding:
    """The cluster-robust (sandwich) SD, as a multiple of the model's, from each class's influence."""
    factors = np.sqrt((moves**2).sum() * len(moves) / (len(moves) - 1))
    factors *= special.stdtrit(len(moves) - 1, 0.975) / special.ndtri(0.975)
    key, factor = factors.idxmax(), factors.max()
    if factors.iloc[0] > WIDENING:
        key, factor = factors.index[0], factors.iloc[0]
    ours = answer[key]
    [(middle, sd)] = on_one_scale(ours)
    limits = middle + factor * sd * special.ndtri([0.025, 0.975])
    lower, upper = np.exp(limits) if ours.lower > 0 and ours.unit != "%" else limits
    wider = replace(ours, model="by-cluster", lower=lower, upper=upper, sd=factor * ours.sd)
    text = (
        f"Rows that share a value of {quote(header)} are alike, so the interval above is too narrow. With its "
        f"{len(moves):,} values as the units that were sampled, {ours.name} is {wider}."
    )
    return Finding(FOLLOWS, factor <= WIDENING, text, another=Answer({key: wider}))


def confounded(columns: Mapping[str, pd.Series], compared: np.ndarray, name: str) -> Finding:
    """No residual can show a column that changes just when the one that is `compared` does.

    Numbers other than small codes are passed over. Most are facts about a place, and so causes of a real difference.
    """
    same = []
    for header, labels in columns.items():
        numbers = pd.to_numeric(labels.astype(object), errors="coerce").dropna()
        if labels.dtype != "category" and numbers.isin(range(LARGEST_CODE + 1)).all():
            table = pd.crosstab(labels.to_numpy(), compared)
            if len(table) < MANY_CLASSES and table.max(axis=1).sum() > NEARLY_ALL * len(labels):
                same.append(quote(header))
    text = (
        f"Fish that differ in {name} also differ in {some(same)}, so the difference in the answer may be an effect of "
        "that. If it cannot be, leave the column out with --ignore."
    )
    return Finding.of(FOLLOWS, [text] if same else [], "").tests(ASSUMPTION)
