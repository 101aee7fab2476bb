"""What the columns that a tagging model did not use say of its fish. The residual is whether a fish was seen again."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.mark_recapture import closed
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies import unused
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import FEW_ROWS, FOLLOWS, MOST_LEFT_OUT, ROWS_LEFT_OUT, Finding
from fishbook.studies.mark_recapture import answer, row_types
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, quote
from fishbook.studies.rivals import SMALLEST_CHANGE, Rival, against

TAGS_KEPT = "marks are neither lost nor overlooked"
NO_SECOND_MARK = "That takes a second mark, such as a fin clip, in a column of its own. A lost mark"
NEARLY_ALL, FEWEST_RECAPTURES = 0.9, 10
# A second mark is on no more than this share of the fish that had no tag.
MOST_SHED = 0.25
MOST_KINDS = 4
# A place is new to a study if this many of its fish would have been expected on occasions that had none.
FEWEST_MISSING = 15


class Catches:
    """A study that was given as a row for each fish caught, with the other columns of those rows."""

    def __init__(self, study: Captures | Samples, sheet: Sheet) -> None:
        self.study, self.sheet, frame = study, sheet, sheet.frame
        self.tagged = "fish" in frame
        self.recaught = (~row_types.is_first(sheet) if self.tagged else frame["recaptured"] == 1).to_numpy()
        self.unmarked = frame["unmarked"].to_numpy(dtype=bool) if "unmarked" in frame else np.zeros(len(frame), bool)
        with_fish = np.flatnonzero(study.samples().caught)
        self.occasion = with_fish[np.unique(frame["occasion_idx"], return_inverse=True)[1]]
        plotted = [sheet.header(name) for name in sheet.matches if sheet.table[name].cosmetic]
        self.columns = unused.columns_of(sheet, frame.index, plotted)

    @classmethod
    def of(cls, study: Captures | Samples) -> "Catches | None":
        sheet = next(iter(study.reading.sheets.values())) if study.reading else None
        return cls(study, sheet) if sheet and "occasion_idx" in sheet.frame else None

    def by_occasion(self, rows: np.ndarray) -> np.ndarray:
        return np.bincount(self.occasion[rows], minlength=len(self.study.occasions))

    def second_mark(self) -> tuple[str, np.ndarray] | None:
        """A value that recaptures have and new fish do not, with the supposed new fish that have it.

        It is on all of the first catch or on none, which an age or a size is not.
        """
        first, new = self.occasion == self.occasion.min(), ~self.recaught & (self.occasion > self.occasion.min())
        for header, labels in self.columns.items() if self.recaught.sum() >= FEWEST_RECAPTURES and new.any() else []:
            value = labels[self.recaught].mode(dropna=False)[0]
            has = (labels == value).to_numpy()
            all_or_none = has[first].mean() > NEARLY_ALL or not has[first].any()
            if value and all_or_none and has[self.recaught].mean() > NEARLY_ALL and has[new].mean() < MOST_SHED:
                return unused.spoken(header, [value]), has & new
        return None

    def in_parts(self, labels: pd.Series) -> Answer:
        """The sum of a closed population's parts, each estimated alone. Empty if one has too few recaptures."""
        parts = {}
        for label in labels.unique():
            own = (labels == label).to_numpy() | (labels.isna().to_numpy() & pd.isna(label))
            caught, recaught = self.by_occasion(own), self.by_occasion(own & self.recaught)
            marked = np.append(0, self.by_occasion(own & ~self.recaught & ~self.unmarked).cumsum()[:-1])
            if recaught.sum() >= FEWEST_RECAPTURES and (recaught <= marked).all():
                parts[str(label)] = Samples(self.study.occasions, caught, recaught, marked, 0 * caught)
            elif own.mean() > SMALLEST_CHANGE:
                return Answer()
        return answer.of_closed_fit(self.study, replace(closed.fit_strata(parts), name="closed-in-parts"))


def marks_kept(catches: Catches | None, stated: Answer) -> Finding:
    if not (catches and (found := catches.second_mark())):
        effect = "makes the estimate too high" if "N" in stated else "looks like a death"
        return Finding.assumed(TAGS_KEPT, f"{NO_SECOND_MARK} {effect}.")
    (mark, shed), study = found, catches.study
    if not shed.any():
        return Finding(FOLLOWS, True, f"Recaptures show a second mark ({mark}), and no new fish has it.").tests(
            TAGS_KEPT
        )
    rows = catches.sheet.records.name_rows(catches.sheet.frame.index[shed].sort_values())
    text = f"In {counted(shed.sum(), 'row')} counted as new fish, {mark}, as it is for recaptures."
    passed = shed.sum() <= SMALLEST_CHANGE * study.recaptures
    if not study.closed:
        text += f" If they had lost their tags, survival is too low. See {rows}."
        return Finding(FOLLOWS, passed, text).tests(TAGS_KEPT)
    samples, again = study.samples(), catches.by_occasion(shed)
    marked = samples.marked - np.append(0, again.cumsum()[:-1])
    other = _recounted(replace(samples, marked=marked), 0, again, "closed-with-lost-tags")
    text += f" If they had lost their tags, abundance is {other['N']}. See {rows}."
    return Finding(FOLLOWS, passed, text, another=other).tests(TAGS_KEPT)


def _recounted(samples: Samples, caught: np.ndarray | int, recaught: np.ndarray | int, model: str) -> Answer:
    more = np.minimum(samples.recaught + recaught, samples.marked)
    other = replace(samples, caught=samples.caught + caught, recaught=more)
    return answer.of_grid(samples, *closed.posterior(other), model)


def left_out(catches: Catches | None) -> list[Finding]:
    """Rows that fishbook could not place matter if they are many beside the recaptures, which they may have been."""
    judged = [each for each in catches.sheet.dropped if each.reason == "judgement"] if catches else []
    rows = sum(len(each.rows) for each in judged)
    if not catches or rows <= max(MOST_LEFT_OUT * catches.study.recaptures, 1):
        return []
    text = (
        f"fishbook left out {counted(rows, 'row')} {' or '.join(each.fate for each in judged)}, and the answer rests "
        "on "
        f"{counted(catches.study.recaptures, 'recapture')}."
    )
    advice = "To confirm that they do not belong, leave them out with --where."
    if not catches.study.closed:
        return [
            Finding(FEW_ROWS, False, f"{text} If any had shed a tag, survival is too low. {advice}").tests(
                ROWS_LEFT_OUT
            )
        ]
    samples = catches.study.samples()
    last = rows * (np.arange(len(samples.caught)) == len(samples.caught) - 1)
    marked, unmarked = (
        _recounted(samples, last, last, "closed-as-recaptures"),
        _recounted(samples, last, 0, "closed-as-new"),
    )
    text += (
        f" As recaptures on the last visit they would give {marked['N']}, and as unmarked fish {unmarked['N'].bare}."
    )
    advice = f"For a recapture that had lost its tag, write 'lost' as its tag. {advice}"
    either = Answer(marked=marked["N"], unmarked=unmarked["N"])
    return [Finding(FEW_ROWS, False, f"{text} {advice}", assumption=ROWS_LEFT_OUT, another=either)]


def kinds_alike(catches: Catches | None, stated: Answer, answer_of: Callable[[Captures], Answer]) -> list[Finding]:
    """A column may sort fish into kinds that are seen again unequally, or mark a place that some visits missed."""
    if catches is None or not catches.tagged:
        return []
    frame, columns = catches.sheet.frame, catches.columns
    released = (catches.occasion < catches.occasion.max()) & ~catches.recaught & ~catches.unmarked
    released &= ~(frame["removed"] & ~row_types.seen_again(catches.sheet)).to_numpy() if "removed" in frame else True
    again = row_types.seen_again(catches.sheet)[released]
    residuals = (again - again.groupby(frame["occasion_idx"][released]).transform("mean")).to_numpy(dtype=float)
    at_release = {header: labels[released] for header, labels in columns.items()}
    rivals = []
    for header in unused.telling(at_release, residuals):
        labels = columns[header]
        if labels.nunique() > MOST_KINDS or not catches.study.closed:
            misses = pd.Series(residuals).groupby(at_release[header].to_numpy()).mean()
            labels = labels.isin(misses.index[misses > 0])
        name = f"The chance of being caught again differs with {quote(header)}. With the kinds estimated apart"
        parts = catches.in_parts(labels) if catches.study.closed else _open_parts(catches, labels, stated, answer_of)
        rivals.append(Rival(name, parts, wider=True))
    if not catches.study.closed:
        rivals += _partly_covered(catches, columns, answer_of)[: unused.MOST_TRIED]
    failed = [each for each in (against(stated, rival) for rival in rivals) if not each.passed]
    return [replace(failed[0], question=FOLLOWS).tests(unused.ASSUMPTION) if failed else unused.nothing_found(columns)]


def _some_fish(catches: Catches, rows: np.ndarray) -> Captures | None:
    """Those whose first captures are among the rows."""
    study = catches.study
    assert isinstance(study, Captures)
    assert study.rows is not None
    some = study.of_some(study.rows[catches.sheet.frame.index[rows & ~catches.recaught]].to_numpy(dtype=int))
    return some if some.recaptures >= 2 * FEWEST_RECAPTURES else None


def _open_parts(catches: Catches, chosen: pd.Series, stated: Answer, answer_of: Callable[[Captures], Answer]) -> Answer:
    parts = [_some_fish(catches, rows) for rows in (chosen.to_numpy(), ~chosen.to_numpy())]
    if not (parts[0] and parts[1]):
        return Answer()
    key, ours = next(iter(stated.items()))
    draws = [answer_of(part)[key].draws for part in (parts[0], parts[1])]
    total = np.sum([each[: min(map(len, draws))] for each in draws], axis=0)
    return Answer({key: Quantity.from_draws("open-in-parts", ours.term, ours.name, ours.unit, total)})


def _partly_covered(
    catches: Catches, columns: Mapping[str, pd.Series], answer_of: Callable[[Captures], Answer]
) -> list[Rival]:
    """A place has fish of its own, where a crew or a gear does not.

    Year classes come and go too, and are passed over.
    """
    fish, rivals = catches.sheet.frame["fish"].to_numpy(), []
    catch = catches.by_occasion(np.ones(len(fish), dtype=bool))
    for header, labels in columns.items():
        years = pd.to_numeric(labels.astype(str).str[:4], errors="coerce").between(1900, 2100).any()
        if labels.dtype == "category" or years or not 1 < labels.nunique() <= MOST_KINDS**2:
            continue
        at_first = labels[~catches.recaught].set_axis(fish[~catches.recaught]).reindex(fish).to_numpy()
        for label in labels.unique() if (at_first == labels)[catches.recaught].mean() > NEARLY_ALL else []:
            own = catches.by_occasion((labels == label).to_numpy())
            missing = catch[own == 0].sum() * own.sum() / catch[own > 0].sum()
            rest = _some_fish(catches, at_first != label) if label and missing > FEWEST_MISSING else None
            if rest and (rest.tallies().caught > 0).sum() == (catch > 0).sum():
                name = f"Fish for which {unused.spoken(header, [label])} were caught on only some visits. Without them"
                others = {key: replace(each, model="open-in-part") for key, each in answer_of(rest).items()}
                rivals.append(Rival(name, Answer(others)))
    return rivals
