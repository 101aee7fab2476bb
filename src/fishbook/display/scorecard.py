"""Compare our results with a paper's. Tolerances follow from the published numbers by rule, never from our results."""

import math
from dataclasses import asdict, dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from fishbook.display.exhibits import Basis
from fishbook.display.outputs import folded, show
from fishbook.display.tables import html_table, number
from fishbook.inference.summary import Statistic, monte_carlo_error
from fishbook.published import printed

SDS_IN_95_PERCENT = 3.92
UNKNOWN = "The cause is unknown."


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
        self, exhibit: str, quantity: str, value: float, slack: float, *, error: float = 0.0, cause: str = UNKNOWN
    ) -> None:
        """A result that the paper itself simulated agrees within a `slack` that the page derives by rule."""
        self._compare(exhibit, quantity, self.printed.loc[(exhibit, quantity), "value"], value, slack, error, cause)

    def difference(self, exhibit: str, quantity: str, baseline: str, value: float, *, cause: str = UNKNOWN) -> None:
        """The gap between two published numbers, each of which was rounded."""
        first, second = (Decimal(self.printed.loc[(exhibit, name), "value"]) for name in (quantity, baseline))
        self._compare(
            exhibit, f"{quantity}, less {baseline}", str(first - second), value, rounding(str(second)), 0.0, cause
        )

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
                own = max(slack, upper_slack) if column == "upper" else slack
                self._compare(exhibit, quantity + suffix, row[column], summary(np.ravel(draws)), own, error, cause)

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

    def shown(self, exhibit: str, quantity: str, value: float, note: str, *, error: float = 0.0) -> None:
        """A result that cannot be judged against the paper's, for the reason in the note."""
        text = self.printed["value"].get((exhibit, quantity), "")
        self.scores.append(Score(exhibit, quantity, text, float(value), "", self.basis, "shown", note, error))

    def published_sd(self, exhibit: str, quantity: str) -> float:
        row = self.printed.loc[(exhibit, quantity)]
        return float(row["sd"]) if row["sd"] else (float(row["upper"]) - float(row["lower"])) / SDS_IN_95_PERCENT

    def show(self) -> None:
        """Show and record the rows added since the last call. Notes that repeat are given once, below."""
        rows = [asdict(score) for score in self.scores]
        table = pd.DataFrame(rows).drop(columns="error")
        table["reproduced"] = [_beside(score.reproduced, score.published) for score in self.scores]
        table["tolerance"] = [number(value, 2) if isinstance(value, float) else value for value in table["tolerance"]]
        # An unpublished truth is in the note, for the CSV file. On a page it reads better beside the estimate.
        noted = table["note"].str.extract(r"^(?:Simulated with (\S+)\.(?: |$))?(.*)")
        table["published"], table["note"] = noted[0].fillna(table["published"]), noted[1]
        notes = list(dict.fromkeys(note for note in table["note"] if note))
        table["note"] = [str(notes.index(note) + 1) if note else "" for note in table["note"]]
        exhibits, verdicts = ", ".join(table["exhibit"].unique()), table["verdict"].value_counts()
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in verdicts.items())
        bases = " and ".join(table["basis"].unique())
        del table["basis"]
        if not notes:
            del table["note"]
        if table["exhibit"].nunique() == 1:
            del table["exhibit"]
        if table["verdict"].str.endswith("recovered").all():
            table = table.rename(
                columns={"published": "simulated with", "reproduced": "refitted", "tolerance": "interval"}
            )
        listed = html_table(pd.DataFrame({"note": range(1, len(notes) + 1), "what we know": notes})) if notes else ""
        show(
            folded(f"Scorecard for {exhibits} (basis: {bases}) — {tally}", html_table(table) + listed, len(table) > 14),
            f"Scorecard for {exhibits}: {tally}",
            scores=rows,
        )
        self.scores = []

    def _compare(
        self, exhibit: str, quantity: str, text: str, value: float, slack: float, error: float, cause: str
    ) -> None:
        tolerance = slack + rounding(text)
        gap = abs(value - float(text))
        agrees = gap <= tolerance or math.isclose(gap, tolerance)
        verdict, note = ("agrees", "") if agrees else ("differs", cause)
        self.scores.append(Score(exhibit, quantity, text, float(value), tolerance, self.basis, verdict, note, error))


def _beside(value: float | str, published: str) -> str:
    """Our value with one digit more than the paper printed."""
    if isinstance(value, str):
        return value
    if " " in published or published.isalpha():
        return number(value)
    digits = len(published.lower().partition("e")[0].replace("-", "").replace(".", "").lstrip("0"))
    return f"{value:.0f}" if value.is_integer() else number(value, min(max(digits + 1, 3), 6))
