"""The three checks that a report makes on the fit that gives its answer."""

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.tables import number
from fishbook.errors import FishbookError
from fishbook.spatial_growth.analysis import fit_specification, ruled_out
from fishbook.spatial_growth.likelihood import LINF
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.smooth import SmoothFit
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, name_rows, without_rows
from fishbook.studies.reading.text import counted, some
from fishbook.studies.spatial_growth import answer, lengths
from fishbook.studies.spatial_growth.influence import Linearised

# How often chance alone may make some class of fish, or some one fish, stand out.
FALSE_ALARMS = 0.02
# With thousands of fish any curve is measurably wrong. A smaller miss in log length is within a season's growth.
MISS_THAT_MATTERS = 0.03
# In a population whose oldest fish are near L-infinity, the longest hundredth of the fish exceed it.
FARTHEST_BEYOND = 1.1
# The ratio of upper to lower limit at which an estimate is too vague to act on.
TOO_VAGUE = {"linf": 1.5, "omega0": 2.5}
MOST_SUSPECTS = 10
# The SD of log length below which the rows cannot be single fish.
LEAST_SCATTER = 0.005
# In standard errors: the pull at which an outlier is worth a refit, and at which any fish or survey is.
SLIGHT_PULL, STRONG_PULL = 0.1, 2
# With fewer degrees of freedom, Student's t is over 40% wider than the normal limits that are reported.
FEWEST_SPARE = 5
CAUSES = {
    "age": "Those fish may be misaged, the gear may catch only the largest of them, or growth may not follow one "
    "von Bertalanffy curve at every age.",
    "size": "The gear may select by size, or growth may change its course, as it can at maturity.",
    "year": "The season of sampling, the gear or the way of ageing may have changed.",
    "lake": "Its lengths may be of another kind, or its fish of another form.",
    "sex": "The sexes may differ in more than L-infinity. Analyse them apart, with --by.",
}


def findings(fitted: GrowthFit) -> list[Finding]:
    linear = Linearised(fitted)
    return [follows(fitted, linear), decided(fitted), few_rows(fitted, linear)]


def of_smooth(fitted: SmoothFit) -> list[Finding]:
    """The same three questions, where there are only lengths at ages."""
    fish, before = fitted.fish, lengths.at_ages(fitted)
    by_age = (
        pd.DataFrame({"error": fitted.errors * fish.weight, "fish": fish.weight}).groupby(fish.age.astype(int)).sum()
    )
    miss = by_age["error"] / by_age["fish"]
    clear = miss.abs() * np.sqrt(by_age["fish"]) > _limit(len(miss)) * fitted.sigma
    missed = miss[clear & (miss.abs() > MISS_THAT_MATTERS) & (by_age["fish"] >= 3)]
    gaps = [f"age {age} ({abs(np.expm1(gap)):.0%} {'longer' if gap > 0 else 'shorter'})" for age, gap in missed.items()]
    faults = [f"The line misses some of the fish. Against their fitted lengths: {some(gaps)}."] if gaps else []
    vague = [each for each in before.values() if not each.upper <= TOO_VAGUE["linf"] * each.lower]
    doubts = [f"The data say little about {each.name}, which is {each}." for each in vague]
    rows = Finding(FEW_ROWS, True, "No fish stands out from the line.")
    strays = np.abs(fitted.errors) > _limit(len(fish.age)) * fitted.sigma
    if strays.any() and not strays.all():
        rest = SmoothFit(fish.take(~strays))
        ages = np.array([int(key.split()[1]) for key in before])
        refitted = rest.typical_lengths(ages) * fish.unit[1]
        after = Answer(
            {
                key: Quantity.from_row(each.model, each.term, each.name, each.unit, row)
                for (key, each), (_, row) in zip(before.items(), refitted.iterrows(), strict=True)
            }
        )
        rows = without_rows(before, after, _name_rows(fitted, strays), "Check their ages and lengths.")
    return [
        Finding.of(FOLLOWS, faults, f"No age is clearly more than {MISS_THAT_MATTERS:.0%} from its fitted length."),
        Finding.of(DECIDED, doubts, "The lengths given lie among the ages sampled. L-infinity and K are not given."),
        rows,
    ]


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
    """Each class's mean residual, against its spread in data simulated from the fit."""
    classes = _classes(fitted)
    missed = _missed(fitted, linear, classes)
    if missed.empty:
        by = ", ".join(classes)
        text = f"No class of fish (by {by}) is clearly more than {MISS_THAT_MATTERS:.0%} from its fitted length."
        return Finding(FOLLOWS, True, text)
    kind = missed.index[0][0]
    gaps = [
        f"{kind} {label} ({abs(np.expm1(miss)):.0%} {'longer' if miss > 0 else 'shorter'})"
        for label, miss in missed.loc[kind, "miss"].items()
    ]
    text = f"The curve misses some of the fish. Against their fitted lengths: {some(gaps)}. {CAUSES[kind]}"
    if kind == "age":
        ages, refit = _without_worst_ages(fitted, missed.loc["age", "z"])
        text += f" Without age {' and age '.join(map(str, ages))}, {_restated(refit, fitted)}."
    return Finding(FOLLOWS, False, text)


def beyond_the_fish(fitted: GrowthFit) -> bool:
    return not np.exp(fitted.effects[LINF]) <= FARTHEST_BEYOND * np.quantile(fitted.fish.length, 0.99)


def _rows(fitted: GrowthFit) -> str:
    return "means" if fitted.fish.weights and fitted.fish.weights.kind == "means" else "fish"


def decided(fitted: GrowthFit) -> Finding:
    """There are no priors, so an answer that the data do not decide comes from the shape of the curve."""
    fish, (unit, per_cm) = fitted.fish, fitted.fish.unit
    stated = answer.of(fitted)
    long = np.quantile(fish.length, 0.99) * per_cm
    seen = f"99% of the {_rows(fitted)} are no longer than {number(long)} {unit}"
    if fitted.values["sigma"] < LEAST_SCATTER and not fish.weights:
        text = (
            "The lengths hardly scatter about the curve, as those of real fish do. Check that they are not "
            "fitted values."
        )
        return Finding(DECIDED, False, text)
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


def few_rows(fitted: GrowthFit, linear: Linearised) -> Finding:
    """Suspects are picked from the linearised fit, and then left out of a real one.

    A move is counted in standard errors. Some fish of a small sample always move the answer by one, so they count only
    if they are also outliers. A covariate belongs to a survey, so whole surveys are suspects for its effect.
    """
    fish, terms = fitted.fish, ["linf", "omega0", *fitted.fish.covariates]
    if fish.weights and fish.weights.kind == "means":
        return Finding.untested(
            FEW_ROWS, "the rows are means, so no one fish can be seen. Check each against its source."
        )
    effects = [fitted.model.slices[term].start for term in terms]
    se = np.sqrt(fitted.covariance.diagonal()[effects])
    pull = np.abs(linear.without_each_fish(effects) / se).max(axis=1)
    outlier = np.abs(fitted.residuals()) / np.sqrt(linear.unexplained) > _limit(len(pull), len(pull) - 3)
    suspects = ((outlier & (pull > SLIGHT_PULL)) | (pull > STRONG_PULL)) & (
        pull >= np.sort(pull)[-min(MOST_SUSPECTS, len(pull))]
    )
    trials = [(suspects, "Check their ages and lengths.")]
    if fish.covariates and fish.surveys > 2:
        moves = np.abs(linear.without_each_survey(fish.survey_idx, effects[2:]) / se[2:]).max(axis=1)
        survey = (fish.survey_idx == moves.argmax()) & (moves.max() > STRONG_PULL)
        name = fish.survey_name(fish.lakes[fish.lake_idx[survey.argmax()]], fish.year[survey.argmax()])
        trials.append((survey, f"They are one survey, {name}. Check its {' and '.join(fish.covariates)}."))
    for rows, advice in trials:
        if rows.any():
            refit = _without(fitted, rows)
            after = answer.of(refit, fish) if refit else None
            finding = without_rows(answer.of(fitted), after, _name_rows(fitted, rows), advice)
            if not finding.passed:
                return finding
    return Finding(
        FEW_ROWS, True, "Leaving out the fish that stand out would move the answer by less than its standard error."
    )


def _classes(fitted: GrowthFit) -> dict[str, np.ndarray]:
    fish = fitted.fish
    expected = fish.log_length - fitted.residuals() * fitted.values["sigma"]
    fifth = np.searchsorted(np.quantile(expected, [0.2, 0.4, 0.6, 0.8]), expected)
    sizes = np.array([f"class {number} of 5" for number in range(1, 6)])
    classes = {"age": fish.age.astype(int)}
    if fish.female is not None:
        # Each sex has its own L-infinity, so it fits on average, and can be missed only when young or when old.
        sex = np.array(["male", "unknown", "female"])[np.sign(fish.female).astype(int) + 1]
        classes["sex"] = np.char.add(sex, np.where(fish.age < np.median(fish.age), ", young", ", old"))
    classes["size"] = sizes[fifth]
    if len(fish.years) > 1:
        classes["year"] = fish.year
    if len(fish.lakes) > 1:
        classes["lake"] = fish.lakes[fish.lake_idx]
    return classes


def _missed(fitted: GrowthFit, linear: Linearised, classes: dict[str, np.ndarray]) -> pd.DataFrame:
    table = pd.concat({kind: linear.mean_residuals(values) for kind, values in classes.items()})
    table["miss"], table["z"] = table["mean"] * fitted.values["sigma"], (table["mean"] / table["sd"]).abs()
    # One or two fish are the business of the third check.
    table = table[table["fish"] >= 3]
    return table[(table["z"] > _limit(len(table))) & (table["miss"].abs() > MISS_THAT_MATTERS)]


def _without_worst_ages(fitted: GrowthFit, z: pd.Series) -> tuple[list[int], GrowthFit | None]:
    """The youngest fish drag the whole curve, so their misfit shows at the next age too, and they go first."""
    age = fitted.fish.age.astype(int)
    youngest = np.unique(age)[:2].tolist()
    left_out = youngest[:1] if z.index.min() <= youngest[-1] else [z.idxmax()]
    refit = _without(fitted, age == left_out[0])
    if refit and left_out == youngest[:1]:
        still = _missed(refit, Linearised(refit), {"age": refit.fish.age.astype(int)})
        if len(still) and (second := _without(fitted, np.isin(age, youngest))):
            return youngest, second
    return left_out, refit


def _limit(tests: int, freedom: int | None = None) -> float:
    """Bonferroni's limit for the largest of some residuals. One that is part of its own SD has a beta distribution."""
    if freedom is None:
        return float(stats.norm.isf(FALSE_ALARMS / 2 / max(tests, 1)))
    return float(np.sqrt(freedom * stats.beta.isf(FALSE_ALARMS / tests, 0.5, (freedom - 1) / 2)))


def _without(fitted: GrowthFit, rows: np.ndarray) -> GrowthFit | None:
    rest, spec = fitted.fish.take(~rows), fitted.model.spec
    if any(rest.levels(name) != fitted.fish.levels(name) for name in rest.categories):
        return None
    rest = rest.with_covariates(**{name: values - values.mean() for name, values in rest.covariates.items()})
    if len(np.unique(rest.age)) < 3 or spec.model in ruled_out(rest) or np.isnan(rest.curve.t0):
        return None
    try:
        refit = fit_specification(rest, spec, near=fitted)
    except FishbookError:
        return None
    return refit if refit.converged else None


def _restated(refit: GrowthFit | None, fitted: GrowthFit) -> str:
    if refit is None:
        return "the curve cannot be fitted"
    stated = answer.of(refit, fitted.fish)
    return " and ".join(f"{stated[key].name} is {stated[key]}" for key in ("linf", "omega0"))


def _name_rows(fitted: GrowthFit | SmoothFit, chosen: np.ndarray) -> str:
    fish = fitted.fish
    return name_rows(
        fish.reading, "fish", (np.flatnonzero(chosen) if fish.rows is None else fish.rows[chosen]).tolist()
    )
