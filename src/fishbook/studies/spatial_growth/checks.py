"""What a growth curve gives the three checks, and the field's own tests of it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishbook.display.tables import number
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.influence import Linearised
from fishbook.spatial_growth.likelihood import LINF
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.smooth import SmoothFit
from fishbook.studies import checks, residuals
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, Rows, combined, name_rows
from fishbook.studies.reading.text import counted
from fishbook.studies.residuals import Kinds, Residuals
from fishbook.studies.spatial_growth import answer, assumptions
from fishbook.studies.spatial_growth.headline import Headline, same_model
from fishbook.studies.spatial_growth.lengths import Contrast, Fitted

# With thousands of fish any curve is measurably wrong. A smaller miss in log length is within a season's growth.
MISS_THAT_MATTERS = 0.03
# In a population whose oldest fish are near L-infinity, the longest hundredth of the fish exceed it.
FARTHEST_BEYOND = 1.1
# The ratio of upper to lower limit at which an estimate is too vague to act on.
TOO_VAGUE = {"linf": 1.5, "omega0": 2.5}
# With fewer degrees of freedom, Student's t is over 40% wider than the normal limits that are reported.
FEWEST_SPARE = 5
CHECK_FISH = "Check the ages and lengths."
CAUSES = {
    "age": "Those fish may be misaged, the gear may catch only the largest of them, or growth may not follow one "
    "von Bertalanffy curve at every age.",
    "size": "The gear may select by size, or growth may change its course, as it can at maturity.",
    "year": "The season of sampling, the gear or the way of ageing may have changed.",
    "lake": "Its lengths may be of another kind, or its fish of another form.",
    "sex": "The sexes may differ in more than L-infinity. Analyse them apart, with --by.",
}


def findings(
    fitted: Fitted, contrasts: Sequence[Contrast] = (), rivals: Mapping[str, Fish] | None = None
) -> list[Finding]:
    """`rivals` has the same fish as they would be without some assumption."""
    headline = Headline(fitted, contrasts)
    if isinstance(checked := headline.fitted, SmoothFit):
        own, influence = _residuals(checked.fish, checked.residuals(), checked.sigma), checked.without_each_fish
    else:
        linear = Linearised(checked)
        own, influence = _of_curve(checked, linear), linear.without_each_fish
    slopes = np.array(list(headline.slopes().values()))
    moves = influence(slopes.T) / np.sqrt(np.abs(np.diag(slopes @ checked.covariance @ slopes.T)))
    by_key, name = dict(zip(headline.slopes(), moves.T, strict=True)), partial(_name_rows, fitted.fish)
    rows = Rows(np.abs(moves).max(axis=1), own.strays(), name, headline.without, CHECK_FISH, by_key)

    if isinstance(fitted, SmoothFit):
        found = [residuals.follows(own, [_by_age(fitted.fish)]), _lengths_decided(headline)]
    else:
        linear = linear if checked is fitted else Linearised(fitted)
        by_lengths = headline.gaps and beyond_the_fish(fitted)
        found = [follows(fitted, linear), _lengths_decided(headline) if by_lengths else decided(fitted)]
        found += _few_surveys(fitted, linear)
    if _rows(fitted) == "means":
        found.append(
            Finding.untested(FEW_ROWS, "the rows are means, so no one fish can be seen. Check each against its source.")
        )
    else:
        found.append(checks.few_rows(headline.answer, rows))
    return combined([*assumptions.tested(headline, own, rows, rivals or {}), *found])


def _residuals(fish: Fish, scores: np.ndarray, sigma: float, **about: Any) -> Residuals:
    def spoken(miss: float) -> str:
        return f"{abs(np.expm1(miss * sigma)):.0%} {'longer' if miss > 0 else 'shorter'}"

    return Residuals(
        name="length", scores=scores, fish=fish.weight, smallest=MISS_THAT_MATTERS / sigma, spoken=spoken, **about
    )


def _of_curve(fitted: GrowthFit, linear: Linearised) -> Residuals:
    about = {"unexplained": linear.unexplained, "variance_of": linear.variance_of}
    return _residuals(fitted.fish, fitted.residuals(), fitted.values["sigma"], **about)


def _by_age(fish: Fish) -> Kinds:
    return Kinds("age", fish.age.astype(int), CAUSES["age"])


def _lengths_decided(headline: Headline) -> Finding:
    vague = [
        each
        for each in headline.answer.values()
        if each.unit != "%" and not each.upper <= TOO_VAGUE["linf"] * each.lower
    ]
    doubts = [f"The data say little about {each.name}, which is {each}." for each in vague]
    return Finding.of(
        DECIDED, doubts, "The answer is for ages that were well sampled, and does not rest on L-infinity."
    )


def cautions(fitted: GrowthFit) -> list[str]:
    """An L-infinity that is beyond every fish, though not so far as to fail a check."""
    fish, (unit, per_cm) = fitted.fish, fitted.fish.unit
    if not fish.length.max() < np.exp(fitted.effects[LINF]) <= FARTHEST_BEYOND * np.quantile(fish.length, 0.99):
        return []
    return [
        f"L-infinity lies a little beyond the longest of the {_rows(fitted)} seen, of "
        f"{number(fish.length.max() * per_cm)} {unit}, so it relies on the curve holding at older ages."
    ]


def follows(fitted: GrowthFit, linear: Linearised) -> Finding:
    own, kinds = _of_curve(fitted, linear), _kinds(fitted)
    finding, missed = residuals.follows(own, kinds), own.missed(kinds)
    if "age" not in missed:
        return finding
    ages, refit = _without_worst_ages(fitted, missed["age"].index)
    without = f"Without age {' and age '.join(map(str, ages))}, {_restated(refit, fitted)}."
    return Finding(FOLLOWS, False, f"{finding.text} {without}")


def beyond_the_fish(fitted: GrowthFit) -> bool:
    return not np.exp(fitted.effects[LINF]) <= FARTHEST_BEYOND * np.quantile(fitted.fish.length, 0.99)


def _rows(fitted: Fitted) -> str:
    return "means" if fitted.fish.weights and fitted.fish.weights.kind == "means" else "fish"


def decided(fitted: GrowthFit) -> Finding:
    """There are no priors, so an answer that the data do not decide comes from the shape of the curve."""
    fish, (unit, per_cm) = fitted.fish, fitted.fish.unit
    stated = answer.of(fitted)
    long = np.quantile(fish.length, 0.99) * per_cm
    seen = f"99% of the {_rows(fitted)} are no longer than {number(long)} {unit}"
    if beyond_the_fish(fitted):
        text = (
            f"L-infinity lies beyond the fish seen: {seen}. It is an extrapolation of the curve, and so is K; neither "
            "should be read as what these fish reach. Old fish may be scarce, or missed by the gear. Use the lengths "
            "at ages that were well sampled."
        )
        return Finding(DECIDED, False, text)
    for term, scarce in (("linf", "old"), ("omega0", "young")):
        if stated[term].upper > TOO_VAGUE[term] * stated[term].lower:
            lacking = f"too few {scarce} fish, or too few surveys" if fish.surveys > 1 else f"too few {scarce} fish"
            text = f"The data say little about {stated[term].name}, which is {stated[term]}. There may be {lacking}."
            return Finding(DECIDED, False, text)
    for level, level_idx in (("lake", fish.lake_idx), ("survey", fish.survey_idx)):
        shared = [name for name, x in fish.covariates.items() if pd.Series(x).groupby(level_idx).nunique().max() == 1]
        if shared and level_idx.max() - len(shared) < FEWEST_SPARE:
            text = (
                f"With only {counted(level_idx.max() + 1, level)}, the effect of {' and '.join(shared)} cannot be told "
                f"from other differences among {level}s, and its interval is too narrow. More fish would not help, "
                f"but more {level}s would."
            )
            return Finding(DECIDED, False, text)
    text = f"L-infinity is within reach of the lengths seen ({seen}). No prior is used."
    return Finding(DECIDED, True, text)


def _few_surveys(fitted: GrowthFit, linear: Linearised) -> list[Finding]:
    """A covariate belongs to a survey, so whole surveys are tried for its effect."""
    fish = fitted.fish
    if not fish.covariates or fish.surveys <= 2 or _rows(fitted) == "means":
        return []

    def without(places: np.ndarray) -> Answer | None:
        refit = _without(fitted, np.isin(fish.survey_idx, places))
        return answer.of(refit, fish) if refit else None

    def name(places: np.ndarray) -> str:
        rows = np.flatnonzero(fish.survey_idx == places[0])
        return f"the survey {fish.survey_name(fish.lakes[fish.lake_idx[rows[0]]], fish.year[rows[0]])}"

    effects = [fitted.model.slices[term].start for term in fish.covariates]
    moves = linear.without_each_survey(fish.survey_idx, effects) / np.sqrt(fitted.covariance.diagonal()[effects])
    advice = f"Check its {' and '.join(fish.covariates)}."
    return [
        checks.few_rows(
            answer.of(fitted), Rows(np.abs(moves).max(axis=1), np.zeros(0, dtype=int), name, without, advice)
        )
    ]


def _kinds(fitted: GrowthFit) -> list[Kinds]:
    fish = fitted.fish
    expected = fish.log_length - fitted.residuals() * fitted.values["sigma"]
    fifth = np.searchsorted(np.quantile(expected, [0.2, 0.4, 0.6, 0.8]), expected)
    labels = {}
    if fish.female is not None:
        # Each sex has its own L-infinity, so it fits on average, and can be missed only when young or when old.
        sex = np.array(["male", "unknown", "female"])[np.sign(fish.female).astype(int) + 1]
        labels["sex"] = np.char.add(np.where(fish.age < np.median(fish.age), "young ", "old "), sex)
    labels["size"] = np.array([f"class {number} of 5" for number in range(1, 6)])[fifth]
    if len(fish.years) > 1:
        labels["year"] = fish.year
    if len(fish.lakes) > 1:
        labels["lake"] = fish.lakes[fish.lake_idx]
    return [_by_age(fish), *(Kinds(name, own, CAUSES[name]) for name, own in labels.items())]


def _without_worst_ages(fitted: GrowthFit, missed: pd.Index) -> tuple[list[int], GrowthFit | None]:
    """The youngest fish drag the whole curve, so their misfit shows at the next age too, and they go first."""
    age = fitted.fish.age.astype(int)
    youngest = np.unique(age)[:2].tolist()
    left_out = youngest[:1] if missed.min() <= youngest[-1] else [missed[0]]
    refit = _without(fitted, age == left_out[0])
    if refit and left_out == youngest[:1]:
        still = _of_curve(refit, Linearised(refit)).missed([_by_age(refit.fish)])
        if still and (second := _without(fitted, np.isin(age, youngest))):
            return youngest, second
    return left_out, refit


def _without(fitted: GrowthFit, rows: np.ndarray) -> GrowthFit | None:
    return same_model(fitted, fitted.fish.take(~rows))


def _restated(refit: GrowthFit | None, fitted: GrowthFit) -> str:
    if refit is None:
        return "the curve cannot be fitted"
    stated = answer.of(refit, fitted.fish)
    return " and ".join(f"{stated[key].name} is {stated[key]}" for key in ("linf", "omega0"))


def _name_rows(fish: Fish, places: np.ndarray) -> str:
    return name_rows(fish.reading, "fish", (places if fish.rows is None else fish.rows[places]).tolist())
