"""A rival is the model with one assumption relaxed. The data do not decide an answer that a good rival would change."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import DECIDED, Finding, on_one_scale, widened

# In log-likelihood, after a charge for parameters. It is a gap of 4 in AIC, or the least that counts in elpd.
CLEAR_LEAD, CLEAR_ELPD = 2, 4
# A change of less than this share of the estimate, or this many points in a hundred, would not change any advice.
SMALLEST_CHANGE = 0.05
# Hausman's test, at one chance in a hundred.
BEYOND_CHANCE = 2.58
# In standard errors of the difference. It was chosen after simulated clean studies had failed too often without it.
CLEAR_DIFFERENCE = 1.96


@dataclass(frozen=True)
class Rival:
    """`name` opens a sentence, as 'By the Ricker curve' does.

    `lead` is how much better it fits, in log-likelihood, or NaN if the two cannot be compared. A lead within the
    `margin` decides nothing. A `wider` rival has the model as a special case, or uses only some of its data, so chance
    alone gives it another answer.
    """

    name: str
    answer: Answer
    lead: float = math.nan
    margin: float = CLEAR_LEAD
    wider: bool = False

    @classmethod
    def relaxing(cls, assumption: str, answer: Answer, wider: bool = False) -> "Rival":
        """Its estimates go under a model of their own."""
        own = Answer({key: replace(each, model=f"without assuming that {assumption}") for key, each in answer.items()})
        return cls(f"Without assuming that {assumption}", own, wider=wider)

    def scored(self, elpd: pd.DataFrame) -> "Rival":
        """By `comparison.compare` of the model and then the rival."""
        lead = elpd["elpd"].iloc[1] - elpd["elpd"].iloc[0]
        return replace(self, lead=lead, margin=max(CLEAR_ELPD, 2 * elpd["se"].max()))

    def moves(self, ours: Quantity, theirs: Quantity) -> bool:
        size = 100 if ours.unit == "%" else abs(ours.estimate)
        agree = ours.lower <= theirs.estimate <= ours.upper and theirs.lower <= ours.estimate <= theirs.upper
        if agree or abs(theirs.estimate - ours.estimate) < SMALLEST_CHANGE * size:
            return False
        (first, first_sd), (second, second_sd) = on_one_scale(ours, theirs)
        by_chance = math.sqrt(max(second_sd**2 - first_sd**2, 0)) if self.wider else 0
        return not abs(first - second) <= BEYOND_CHANCE * by_chance

    def overturns(self, ours: Quantity, theirs: Quantity) -> bool:
        """Two curves that fit the same data alike often differ somewhat, so they must differ clearly."""
        if self.wider or not self.lead <= self.margin:
            return True
        (first, first_sd), (second, second_sd) = on_one_scale(ours, theirs)
        return not abs(first - second) <= CLEAR_DIFFERENCE * math.hypot(first_sd, second_sd)


def against(answer: Answer, rival: Rival, advice: str = "") -> Finding:
    """The first quantity of the answer is the one to quote, unless only another has moved."""
    shared = [key for key in answer if key in rival.answer and answer[key].known and rival.answer[key].known]
    if not shared:
        return Finding(DECIDED, True, f"{rival.name}, these data give no answer.", tested=False)
    better, worse = rival.lead > rival.margin, rival.lead < -rival.margin
    moved = [key for key in shared if rival.moves(answer[key], rival.answer[key])]
    wider = [key for key in shared if better and widened(rival.answer[key], answer[key])]
    other = rival.answer[[*moved, *wider, *shared][0]]

    sentences = [f"{rival.name}, {other.name} is {other}."]
    if not math.isnan(rival.lead):
        sentences.append(f"That fits {'better' if better else 'worse' if worse else 'about as well'}.")
    if wider and not moved:
        sentences.append("So the interval of the answer is too narrow.")
    notable = bool(moved or wider) and not worse
    failed = notable and bool(wider or any(rival.overturns(answer[key], rival.answer[key]) for key in moved))
    text = " ".join([*sentences, advice] if notable else sentences).strip()
    return Finding(DECIDED, not failed, text, another=rival.answer, notable=notable)
