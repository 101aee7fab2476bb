"""Compare our results with a paper's. Tolerances follow from the published numbers by rule, never from our results."""

import math
from dataclasses import asdict, dataclass
from decimal import Decimal
from html import escape

import numpy as np
import pandas as pd

from fishbook.display.exhibits import Basis
from fishbook.display.outputs import folded, show
from fishbook.display.tables import PLAIN, html_table, number
from fishbook.inference.summary import Statistic, monte_carlo_error
from fishbook.published import printed

SDS_IN_95_PERCENT = 3.92
UNKNOWN = "The cause is unknown."
LONG_TAIL = "The tolerance is wider than usual, as an upper limit in a long tail has a large Monte Carlo error."
MOST_ROWS_UNFOLDED = 14


@dataclass(frozen=True)
class Score:
    """`error` is our own Monte Carlo error, by which a fresh build is compared with the stored edition."""

    exhibit: str
    quantity: str
    published: str
    reproduced: float | str
    tolerance: float | str
    basis: str
    verdict: str
    note: str
    error: float = 0.0


def rounding(text: str) -> float:
    """Half of the last printed digit: 0.005 for 0.73, and 500 for 1.09e5."""
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


class Scorecard:
    """In every method, `cause` becomes the row's note if the verdict goes against us."""

    def __init__(self, chapter: str, basis: Basis = "source data") -> None:
        self.printed = printed(chapter)
        self.basis = basis
        self.scores: list[Score] = []

    def exact(self, exhibit: str, quantity: str, value: float, *, cause: str = UNKNOWN, error: float = 0.0) -> None:
        """A deterministic result agrees if it rounds to the published one."""
        text = self.printed.loc[(exhibit, quantity), "value"]
        self._compare(exhibit, quantity, text, value, 0.0, error, cause)

    def within(
        self,
        exhibit: str,
        quantity: str,
        value: float,
        slack: float,
        *,
        error: float = 0.0,
        cause: str = UNKNOWN,
        why: str = "",
    ) -> None:
        """A result agrees within a `slack` that the page derives. If that is not the usual rule, it says `why`."""
        text = self.printed.loc[(exhibit, quantity), "value"]
        self._compare(exhibit, quantity, text, value, slack, error, cause, _unusual(why, text, value, 0.0))

    def estimate(
        self, exhibit: str, quantity: str, estimate: float, lower: float, upper: float, *, cause: str = UNKNOWN
    ) -> None:
        """A deterministic estimate and whichever of its limits the paper gives."""
        row = self.printed.loc[(exhibit, quantity)]
        for column, suffix, value in (
            ("value", "", estimate),
            ("lower", ", lower limit", lower),
            ("upper", ", upper limit", upper),
        ):
            if row[column]:
                self._compare(exhibit, quantity + suffix, row[column], value, 0.0, 0.0, cause)

    def sampled(
        self,
        exhibit: str,
        quantity: str,
        draws: np.ndarray,
        *,
        statistic: Statistic = np.mean,
        published_sd: float | None = None,
        upper_slack: float = 0.0,
        cause: str = UNKNOWN,
        note: str = "",
    ) -> None:
        """A sampled estimate, and any limits, agree within a quarter of the published SD plus rounding.

        An SD that the paper omits comes from its 95% limits, or for a derived quantity is given as `published_sd`.
        `upper_slack` is the Monte Carlo error of the paper's own upper limit, which replaces a smaller tolerance.
        """
        row = self.printed.loc[(exhibit, quantity)]
        slack = (self.published_sd(exhibit, quantity) if published_sd is None else published_sd) / 4
        statistics: dict[tuple[str, str], Statistic] = {
            ("value", ""): statistic,
            ("lower", ", lower limit"): lambda values: float(np.quantile(values, 0.025)),
            ("upper", ", upper limit"): lambda values: float(np.quantile(values, 0.975)),
        }
        for (column, suffix), summary in statistics.items():
            if row[column]:
                error = monte_carlo_error(draws, summary)
                value, own, said = summary(np.ravel(draws)), slack, note
                if column == "upper" and upper_slack > slack:
                    own, said = upper_slack, f"{note} {_unusual(LONG_TAIL, row[column], value, slack)}".strip()
                self._compare(exhibit, quantity + suffix, row[column], value, own, error, cause, said)

    def recovered(
        self,
        exhibit: str,
        quantity: str,
        draws: np.ndarray,
        *,
        truth: float | None = None,
        level: float = 0.95,
        cause: str = UNKNOWN,
    ) -> None:
        """A refit to simulated data recovers a value if its interval covers it. `truth` is for an unpublished one."""
        text = self.printed.loc[(exhibit, quantity), "value"] if truth is None else ""
        target = float(text) if truth is None else truth
        lower, middle, upper = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2])
        covered = lower <= target <= upper
        note = " ".join(([] if text else [f"Simulated with {number(target)}."]) + ([] if covered else [cause]))
        verdict = "recovered" if covered else "not recovered"
        limits, error = f"{number(lower)} to {number(upper)}", monte_carlo_error(draws, np.median)
        self.scores.append(Score(exhibit, quantity, text, float(middle), limits, "simulated", verdict, note, error))

    def claim(
        self, exhibit: str, quantity: str, found: float | str, holds: bool, *, cause: str = UNKNOWN, error: float = 0.0
    ) -> None:
        """A statement that is not a single number, such as a range or a ranking."""
        text = self.printed.loc[(exhibit, quantity), "value"]
        good, bad = ("recovered", "not recovered") if self.basis == "simulated" else ("agrees", "differs")
        found = found if isinstance(found, str) else float(found)
        self.scores.append(
            Score(exhibit, quantity, text, found, "", self.basis, good if holds else bad, "" if holds else cause, error)
        )

    def shown(self, exhibit: str, quantity: str, value: float | str, note: str, *, error: float = 0.0) -> None:
        """A result that cannot be judged against the paper's, for the reason in the note."""
        text = self.printed["value"].get((exhibit, quantity), "")
        value = value if isinstance(value, str) else float(value)
        self.scores.append(Score(exhibit, quantity, text, value, "", self.basis, "shown", note, error))

    def published_sd(self, exhibit: str, quantity: str) -> float:
        row = self.printed.loc[(exhibit, quantity)]
        return float(row["sd"]) if row["sd"] else (float(row["upper"]) - float(row["lower"])) / SDS_IN_95_PERCENT

    def show(self) -> None:
        """Show and record the rows added since the last call."""
        rows = [asdict(score) for score in self.scores]
        table = pd.DataFrame(rows)
        exhibits, bases = ", ".join(table["exhibit"].unique()), " and ".join(table["basis"].unique())
        summary = f"Scorecard for {exhibits} (basis: {bases}) — {tally(table)}"
        html = folded(summary, rows_in_html(table), len(table) > MOST_ROWS_UNFOLDED)
        show(html, f"Scorecard for {exhibits}: {tally(table)}", scores=rows)
        self.scores = []

    def _compare(
        self,
        exhibit: str,
        quantity: str,
        text: str,
        value: float,
        slack: float,
        error: float,
        cause: str,
        note: str = "",
    ) -> None:
        if _agrees(text, value, slack):
            verdict = "agrees"
        else:
            verdict, note = "differs", f"{note} {cause}".strip()
        tolerance = slack + rounding(text)
        self.scores.append(Score(exhibit, quantity, text, float(value), tolerance, self.basis, verdict, note, error))


def tally(scores: pd.DataFrame) -> str:
    return ", ".join(f"{verdict}: {count}" for verdict, count in scores["verdict"].value_counts().items())


def rows_in_html(scores: pd.DataFrame) -> str:
    """A table of scores, with its notes numbered below it. A column that would say nothing is left out."""
    # A truth that we assumed is in the note, for the CSV file. On a page it has a column of its own.
    assumed, noted = scores["note"].str.extract(r"^(?:Simulated with (\S+)\.(?: |$))?(.*)").fillna("").T.to_numpy()
    notes = list(dict.fromkeys(note for note in noted if note))
    limits = scores["tolerance"].map(lambda value: number(value, 2) if isinstance(value, float) else value)
    refitted = scores["verdict"].str.endswith("recovered")
    table = pd.DataFrame(
        {
            "exhibit": scores["exhibit"] if scores["exhibit"].nunique() > 1 else "",
            "quantity": scores["quantity"],
            "published": scores["published"],
            "our assumed truth": assumed,
            "ours": list(map(_beside, scores["reproduced"], scores["published"])),
            "tolerance": limits.mask(refitted, ""),
            "our 95% interval": limits.where(refitted, ""),
            "basis": scores["basis"] if scores["basis"].nunique() > 1 else "",
            "verdict": scores["verdict"],
            "note": [str(notes.index(note) + 1) if note else "" for note in noted],
        }
    )
    listed = "".join(f"<li>{escape(note)}</li>" for note in notes)
    below = f'<ol class="fishbook-notes {PLAIN}">{listed}</ol>' if notes else ""
    return html_table(table.loc[:, (table != "").any()]) + below


def _agrees(text: str, value: float, slack: float) -> bool:
    gap, tolerance = abs(value - float(text)), slack + rounding(text)
    return gap <= tolerance or math.isclose(gap, tolerance)


def _unusual(why: str, text: str, value: float, usual_slack: float) -> str:
    if not why:
        return ""
    return f"{why} This row would {'pass' if _agrees(text, value, usual_slack) else 'fail'} the usual one."


def _beside(value: float | str, published: str) -> str:
    """Our value with one digit more than the paper printed."""
    if isinstance(value, str):
        return value
    if value.is_integer():
        return f"{value:.0f}"
    if " " in published or published.isalpha():
        return number(value)
    digits = len(published.lower().partition("e")[0].replace("-", "").replace(".", "").lstrip("0"))
    return number(value, min(max(digits + 1, 3), 6))
