"""What a growth curve assumes of aged fish, and how each assumption is tested."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fishbook.spatial_growth.fish import Fish
from fishbook.studies import unused
from fishbook.studies.answer import Answer
from fishbook.studies.checks import FOLLOWS, Finding, Rows
from fishbook.studies.residuals import Residuals, too_tidy
from fishbook.studies.rivals import Rival, against
from fishbook.studies.spatial_growth.headline import Headline

ONE_SEASON, AGES_READ = (
    "all fish were caught at one time of year",
    "ages were read rightly, and not inferred from length",
)
# Ages were assigned by length if fish are out of order this much less often than the fit expects, and it expects so
# many.
LEAST_OVERLAP, FEWEST_EXPECTED = 0.2, 15


def tested(headline: Headline, own: Residuals, rows: Rows, rivals: Mapping[str, Fish]) -> list[Finding]:
    fish, stated = headline.fish, headline.answer.only(*rows.moves)
    found = [_rival(headline, stated, assumption, other) for assumption, other in rivals.items()]
    if ONE_SEASON not in rivals:
        why = "That takes the date of each catch, beside ages in whole years. A fish caught later has grown for longer."
        found.append(Finding.assumed(ONE_SEASON, why))
    random = "That takes another gear to compare with. Gear that misses small fish, or a size limit, bends the curve."
    found += [_ages_read(headline), Finding.assumed("the fish of each age are a random sample of that age", random)]
    if fish.weights is None or fish.weights.kind != "means":
        found.append(too_tidy(headline.fitted.sigma, "lengths"))
    if fish.reading is not None:
        columns = unused.columns_of(fish.reading.sheets["fish"], fish.rows)
        asked = unused.ask(columns, own, np.column_stack([fish.length, fish.age]), stated, rows)
        differ = headline.gaps and any(each.lower * each.upper > 0 for each in stated.values())
        for name, kinds in headline.fitted.fish.categories.items() if differ and asked.passed else []:
            if not (mixed := unused.confounded(columns, kinds, name)).passed:
                asked = mixed
        found.append(asked)
    return found


def _rival(headline: Headline, stated: Answer, assumption: str, fish: Fish) -> Finding:
    if (refit := headline.refit(fish)) is None:
        return Finding.assumed(assumption, "Without that assumption, the curve could not be fitted.")
    lead = fish.weight.sum() * np.log(headline.fitted.sigma / refit.sigma)
    return against(stated, replace(Rival.relaxing(assumption, headline.of(refit).only(*stated)), lead=lead)).tests(
        assumption
    )


def _ages_read(headline: Headline) -> Finding:
    """Real ages overlap in length. Those from a length key with fixed limits do not."""
    fish, fitted = headline.fish, headline.fitted

    def out_of_order(log_length: np.ndarray) -> int:
        order = np.lexsort([fish.age, log_length, fish.survey_idx])
        return ((np.diff(fish.age[order]) < 0) & (np.diff(fish.survey_idx[order]) == 0)).sum()

    # Lengths are rounded, so the simulated ones are given the same values, in their own order.
    simulated = fish.log_length + fitted.sigma * (
        np.random.default_rng(0).normal(size=len(fish.age)) - fitted.residuals()
    )
    expected = out_of_order(np.sort(fish.log_length)[simulated.argsort().argsort()])
    if (
        fish.weights is None
        and expected >= FEWEST_EXPECTED
        and out_of_order(fish.log_length) < LEAST_OVERLAP * expected
    ):
        text = (
            "Fish of different ages hardly overlap in length, as if the ages had been assigned from the lengths. The "
            "curve would then only repeat that key. Use the fish whose scales or otoliths were read."
        )
        return Finding(FOLLOWS, False, text).tests(AGES_READ)
    return Finding.assumed(
        AGES_READ, "That takes a second reading, or fish of known age. Old fish are often read too young."
    )
