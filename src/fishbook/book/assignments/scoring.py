"""The marks for one student's answers, and the reason for each. `assignments/rubric.md` states the same rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from fishbook.display.tables import with_limits

SURE_ENOUGH = 0.9
MARKS = {"Basic model": 3, "Trouble": 4, "Mended model": 5, "Probability": 2, "Advice": 6}
# An estimate may miss by this share of the key's interval, which is about one SD, and its own interval may be this many
# times wider or narrower. Sound priors and mends differ by less.
MOST_MISSED, MOST_STRETCHED = 0.25, 1.5
# A probability may miss by as much as a shift of so many SDs would make it. Beyond the second it counts as certain.
MOST_SDS, NEARLY_ZERO = 1, 0.001


@dataclass(frozen=True)
class Answers:
    """Each interval is its lower end, median and upper end. What was left blank, or was not in its form, is None."""

    basic: Sequence[float] | None = None
    trouble: str | None = None
    mended: Sequence[float] | None = None
    chance: float | None = None
    go_ahead: bool | None = None
    evidence: str | None = None
    advice: str | None = None


@dataclass(frozen=True)
class Score:
    """It is `for_a_person` if the rules may be unfair to this student."""

    marks: int
    reason: str
    for_a_person: bool = False


UNANSWERED = Score(0, "Not answered.")


def matches(given: Sequence[float], key: Sequence[float]) -> bool:
    width = key[2] - key[0]
    near = abs(given[1] - key[1]) <= MOST_MISSED * width
    return near and width / MOST_STRETCHED <= given[2] - given[0] <= width * MOST_STRETCHED


def score(answers: Answers, key: Mapping[str, Any]) -> dict[str, Score]:
    scores = {
        "Basic model": _estimate(answers.basic, key, "basic", MARKS["Basic model"]),
        "Trouble": _trouble(answers.trouble, key),
        "Mended model": _estimate(answers.mended, key, "sound", MARKS["Mended model"]),
    }
    found, mended = bool(scores["Trouble"].marks), bool(scores["Mended model"].marks)
    return scores | {
        "Probability": _chance(answers.chance, key, mended),
        "Advice": _advice(answers, key, found, mended),
    }


def _estimate(given: Sequence[float] | None, key: Mapping[str, Any], model: str, marks: int) -> Score:
    if given is None:
        return UNANSWERED
    right = [key[f"{model}_{end}"] for end in ("lower", "estimate", "upper")]
    yours, ours = (with_limits(each[1], each[0], each[2]) for each in (given, right))
    if matches(given, right):
        return Score(marks, f"Your {yours} agrees with our {ours}.")
    return Score(0, f"Your {yours} differs from our {ours}, in its median or in its width.")


def _trouble(letter: str | None, key: Mapping[str, Any]) -> Score:
    if letter is None:
        return UNANSWERED
    truth = f"{key['letter']}, {key['trouble']}. {key['mend']}"
    if letter == key["letter"]:
        return Score(MARKS["Trouble"], f"Right: it was {truth}")
    return Score(0, f"You chose {letter}, but it was {truth}")


def _chance(given: float | None, key: Mapping[str, Any], mended: bool) -> Score:
    if given is None:
        return UNANSWERED
    right = key["chance_above_threshold"]
    yours, ours = (NormalDist().inv_cdf(min(max(each, NEARLY_ZERO), 1 - NEARLY_ZERO)) for each in (given, right))
    said = f"You gave {given:.2f}, and we find {right:.2f}."
    if not mended:
        return Score(0, f"{said} It earns marks only with the right mended estimate.")
    return Score(MARKS["Probability"] if abs(yours - ours) <= MOST_SDS else 0, said)


def _advice(answers: Answers, key: Mapping[str, Any], found: bool, mended: bool) -> Score:
    if answers.go_ahead is None:
        return UNANSWERED
    said = f"The sound advice was: {key['advice']}."
    follows = answers.chance is not None and answers.go_ahead == (answers.chance >= SURE_ENOUGH)
    if answers.go_ahead != (key["advice"] == "go ahead"):
        return Score(0, f"{said} Yours was the opposite.", for_a_person=mended and follows)
    if not follows:
        return Score(0, f"{said} You said so too, but that does not follow from a probability of yours.")
    if mended:
        return Score(MARKS["Advice"], f"{said} You said so too.")
    if found:
        return Score(MARKS["Advice"] // 2, f"{said} You said so too, for the right trouble but from a wrong estimate.")
    return Score(0, f"{said} You said so too, but with neither the right trouble nor the right estimate.")
