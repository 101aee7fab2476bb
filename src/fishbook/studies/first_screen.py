"""What a report says before its figure, apart from the answer: the verdict, and a few reasons for care."""

import math
from collections.abc import Callable, Iterable, Sequence

from fishbook.display.outputs import alert, paragraph, show
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, move, parts_of
from fishbook.studies.output import to_terminal

FAILURES = {
    FOLLOWS: "the model does not follow the data",
    DECIDED: "the data do not decide it",
    FEW_ROWS: "it hangs on a few rows, or on rows that were left out",
}
# With the verdict, the answer and the line on the rows, this keeps the screen to about 200 words.
MOST_CARES, MOST_WORDS = 3, 90


def verdict(words: Callable[..., str], findings: Sequence[Finding], unconverged: bool) -> None:
    faults = ["the fit did not converge"] if unconverged else []
    faults += [FAILURES[finding.question] for finding in findings if not finding.passed]
    assumed = {each.assumption for each in parts_of(findings) if each.assumption and not each.tested}
    untested = [finding for finding in findings if not finding.tested]
    text = words("verdict", faults=faults, untested=untested, assumed=assumed)
    outcome = {"text": text, "failed": bool(faults), "checked": bool(findings)}
    show(alert(text) if faults else paragraph(text, "fishbook-note"), text, verdict=outcome)
    to_terminal(text)


def failures(findings: Sequence[Finding], answer: Answer) -> list[str]:
    """An absurd answer is the most serious, and then failures that come with another answer, by how far it moves."""

    def seriousness(finding: Finding) -> float:
        if finding.another is None:
            return -1
        moves = [move(answer[key], other) for key, other in finding.another.items() if key in answer and other.known]
        return max(moves, default=0) if finding.another else math.inf

    failed = [each for each in parts_of(findings) if not each.passed]
    return [each.text for each in sorted(failed, key=seriousness, reverse=True)]


def chief(reasons: Sequence[str]) -> list[str]:
    """The first of them, and as many more as there is room for."""
    words = [len(" ".join(reasons[: count + 1]).split()) for count in range(len(reasons))]
    return [
        reason for reason, total in zip(reasons[:MOST_CARES], words, strict=False) if total <= max(MOST_WORDS, words[0])
    ]


def cares(failed: Iterable[str], cautions: Iterable[str]) -> list[str]:
    """All go to the terminal and to `run.json`. Returns the cautions for which the first screen had no room."""
    kinds = dict.fromkeys(failed, "failure")
    kinds |= {text: "warning" for text in cautions if text and text not in kinds}
    shown = chief(list(kinds))
    for text, kind in kinds.items():
        if text in shown:
            show(alert(text), text, **{kind: text, "care": text})
        else:
            show("", "", **{kind: text})
        to_terminal(f"Warning: {text}")
    rest = [text for text in kinds if text not in shown]
    if rest:
        places = {"failure": '"Checks"', "warning": '"What was read"'}
        under = " and ".join(dict.fromkeys(places[kinds[text]] for text in rest))
        text = f"{len(rest)} more {'warning is' if len(rest) == 1 else 'warnings are'} under {under}."
        show(paragraph(text, "fishbook-note"), text, more=text)
    return [text for text in rest if kinds[text] == "warning"]
