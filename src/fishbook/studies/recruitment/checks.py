"""The three checks, gathered from each stage that the answer rests on."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from fishbook.inference.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding
from fishbook.recruitment import importance, residuals
from fishbook.recruitment.analysis import Chain
from fishbook.studies.checks import pull
from fishbook.studies.recruitment import answer
from fishbook.studies.recruitment.checks_of_counts import of_counts
from fishbook.studies.recruitment.checks_of_curve import of_curve
from fishbook.studies.recruitment.verdicts import PRIOR_SHIFT, RARE, STRONG_PULL, Suspect, verdict, without


def findings(chain: Chain) -> list[Finding]:
    names = {fitted.name for fitted in answer.fits(chain)}
    found = of_curve(chain) if chain.has("stock-recruitment") else []
    for age in (1, 2):
        found += of_counts(chain, age) if f"abundance-age{age}" in names else []
    found += of_survival(chain) if "survival" in names else []
    found += of_adults(chain, "fecundity" in names) if "condition" in names else []
    found += [Finding(DECIDED, False, text) for each in answer.fits(chain) for text in each.warnings if "bound" in text]
    return combined(found)


def combined(found: Sequence[Finding]) -> list[Finding]:
    """One finding for each question. If any stage fails, it tells only of the failures."""
    merged = []
    for question in (FOLLOWS, DECIDED, FEW_ROWS):
        if own := [each for each in found if each.question == question]:
            failed = [each for each in own if not each.passed]
            merged.append(Finding(question, not failed, " ".join(dict.fromkeys(each.text for each in failed or own))))
    return merged


def of_survival(chain: Chain) -> list[Finding]:
    ratio = np.exp(np.log(chain.cohorts["recruits"] / chain.cohorts["stock"]).mean())
    faults = [
        f"There are {ratio:.1f} times as many age-2 fish as there were age-1 fish a year before, so survival means "
        "nothing here. Fish may move in, the ages may be swapped, or one age may be much harder to see."
    ] * bool(ratio > 1)
    return [verdict(FOLLOWS, faults, "Year classes shrink from age 1 to age 2, as they must.")]


def of_adults(chain: Chain, with_eggs: bool) -> list[Finding]:
    """Real fish have heavier tails than a lognormal, so a stray matters only if the answer hangs on it."""
    fish, found = chain.tables["fish"], []
    models = [
        ("mass", "length", fish, residuals.condition(chain), chain.condition.draws("bWeightLength"), "bWeightLength")
    ]
    if with_eggs:
        exponent = chain.fecundity.draws("bFecundityWeight")
        models.append(
            (
                "fecundity",
                "mass",
                fish.dropna(subset="fecundity"),
                residuals.fecundity(chain),
                exponent,
                "bFecundityWeight",
            )
        )
    for what, of, rows, (expected, errors), exponent, term in models:
        size = np.log(expected) - np.log(expected).mean()
        # With thousands of fish any bend is significant, so it must also be large enough to matter.
        bend = stats.spearmanr(size**2, errors)
        faults = [
            f"The fishes' {what} is not one power of {of}. The table may mix juveniles with adults, or two units."
        ]
        bent = bool(bend.pvalue < RARE / 2 and abs(bend.statistic) > 0.2)
        found.append(verdict(FOLLOWS, faults * bent, f"{what.capitalize()} follows a power of {of}."))
        shift = abs(pull(importance.log_prior(chain.priors[term], exponent)[:, None], exponent)[0])
        faults = [f"A prior sets the exponent of {of} in {what}. It needs fish of more sizes, or a wider prior."]
        found.append(verdict(DECIDED, faults * bool(shift > PRIOR_SHIFT), f"The fish fix the exponent of {of}."))
        # The shifts, in standard errors, that each fish makes in the height and the slope of a regression.
        pulls = np.abs(errors) * np.maximum(len(size) ** -0.5, np.abs(size) / np.linalg.norm(size))
        if pulls.max() > STRONG_PULL * 2:
            worst = [rows.index[pulls.argmax()]]
            found.append(without(chain, Suspect("fish", worst, chain.study.name_rows("fish", worst))))
        else:
            found.append(Finding(FEW_ROWS, True, f"No one fish sways the curve of {what}."))
    return found
