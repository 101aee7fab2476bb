"""The three checks, gathered from each stage that the answer rests on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.inference.fit import Fit
from fishbook.recruitment import residuals
from fishbook.recruitment.analysis import Chain
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, pull
from fishbook.studies.recruitment import answer
from fishbook.studies.recruitment.checks_of_counts import of_counts
from fishbook.studies.recruitment.checks_of_curve import of_curve
from fishbook.studies.recruitment.verdicts import PRIOR_SHIFT, RARE, STRONG_PULL, without

# With thousands of fish any bend is significant, so its rank correlation must also be large enough to matter.
SMALLEST_BEND = 0.2


def findings(chain: Chain) -> list[Finding]:
    names = {fitted.name for fitted in answer.fits(chain)}
    found = of_curve(chain) if chain.has("stock-recruitment") else []
    for age in (1, 2):
        if f"abundance-age{age}" in names:
            found += of_counts(chain, age)
    if "survival" in names:
        found += of_survival(chain)
    if "condition" in names:
        found += of_adults(chain, "fecundity" in names)
    found += [Finding(DECIDED, False, text) for fitted in answer.fits(chain) for text in fitted.at_bounds()]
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
    if ratio <= 1:
        return [Finding(FOLLOWS, True, "Year classes shrink from age 1 to age 2, as they must.")]
    text = (
        f"There are {ratio:.1f} times as many age-2 fish as there were age-1 fish a year before, so survival means "
        "nothing here. Fish may move in, the ages may be swapped, or one age may be much harder to see."
    )
    return [Finding(FOLLOWS, False, text)]


def of_adults(chain: Chain, with_eggs: bool) -> list[Finding]:
    fish = chain.tables["fish"]
    found = _of_power(chain, fish, ("mass", "length"), residuals.condition(chain), chain.condition, "bWeightLength")
    if with_eggs:
        females, errors = fish.dropna(subset="fecundity"), residuals.fecundity(chain)
        found += _of_power(chain, females, ("fecundity", "mass"), errors, chain.fecundity, "bFecundityWeight")
    return found


def _of_power(
    chain: Chain, fish: pd.DataFrame, names: tuple[str, str], fit_errors: residuals.Residuals, fitted: Fit, term: str
) -> list[Finding]:
    """Real fish have heavier tails than a lognormal, so a stray matters only if the answer hangs on it."""
    (what, of), (expected, errors), exponent = names, fit_errors, fitted.draws(term)
    size = np.log(expected) - np.log(expected).mean()
    bend = stats.spearmanr(size**2, errors)
    if bend.pvalue < RARE / 2 and abs(bend.statistic) > SMALLEST_BEND:
        text = f"The fishes' {what} is not one power of {of}. The table may mix juveniles with adults, or two units."
        follows = Finding(FOLLOWS, False, text)
    else:
        follows = Finding(FOLLOWS, True, f"{what.capitalize()} follows a power of {of}.")

    if abs(pull(chain.priors[term].distribution.logpdf(exponent)[:, None], exponent)[0]) > PRIOR_SHIFT:
        text = f"A prior sets the exponent of {of} in {what}. It needs fish of more sizes, or a wider prior."
        decided = Finding(DECIDED, False, text)
    else:
        decided = Finding(DECIDED, True, f"The fish fix the exponent of {of}.")

    # The shifts, in standard errors, that each fish makes in the height and the slope of a regression.
    pulls = np.abs(errors) * np.maximum(len(size) ** -0.5, np.abs(size) / np.linalg.norm(size))
    if pulls.max() > 2 * STRONG_PULL:
        return [follows, decided, without(chain, "fish", [fish.index[pulls.argmax()]])]
    return [follows, decided, Finding(FEW_ROWS, True, f"No one fish sways the curve of {what}.")]
