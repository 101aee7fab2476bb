"""The three checks that a report makes of a fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fishbook.bioenergetics import misfit
from fishbook.bioenergetics.analysis import Growth
from fishbook.inference.summary import thinned
from fishbook.studies.answer import Answer
from fishbook.studies.bioenergetics import answer
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, name_rows, without_rows

# Length at age seldom has a CV above a fifth, unless the ages are wrong.
LARGEST_CV = 0.25
WIDEST_INTERVAL, LARGEST_RIVAL, MOST_AT_OLDEST = 2, 0.05, 0.25
OUTLIER_SDS, STRONG_PULL_SDS, MOST_SUSPECTS = 4.5, 0.5, 5


def check(growth: Growth, refit: Callable[..., Growth]) -> list[Finding]:
    """`refit` is `analysis.fit` with this fit's settings. It is called only if some rows stand out."""
    stated = answer.of(growth)
    return [follows(growth), decided(growth, stated), few_rows(growth, stated, refit)]


def follows(growth: Growth) -> Finding:
    table, faults = misfit.by_group(growth), []
    if listed := misfit.worst(table):
        faults.append(
            f"The model misses some fish: {listed}. Possible causes are misread ages, a wrong date of hatching "
            "or size at maturity (-p constants), gear that misses the smallest fish, or a change of diet with size."
        )
    if len(growth.lakes.ages) and (cv := np.median(growth.fit.draws("cv_ages"))) > LARGEST_CV:
        faults.append(
            f"Fish of one age differ in length with a CV of {cv:.0%}, which is more than growth usually explains. "
            "Some ages or lengths may be wrong, and wrong ages make consumption look higher than it is."
        )
    passed = (
        f"In none of {len(table)} groups, by age, size, place, year or time at large, are the fish clearly longer or "
        "shorter than the model expects."
    )
    return Finding.of(FOLLOWS, faults, passed)


def decided(growth: Growth, stated: Answer) -> Finding:
    lakes, faults = growth.lakes, []
    if lakes.ages_unknown:
        faults.append(
            "Tags alone show how fast a fish of some length grows, but not how old it is. With so few aged fish, the "
            "ages in this report rest on the model's shape and a prior on how common each age is. They may be out by a "
            "year or more, and the amount eaten by more than its interval shows. Age 20 or more fish of several sizes."
        )
    if (rivals := 1 - growth.peak_share) > LARGEST_RIVAL:
        faults.append(
            f"More than one growth curve fits these fish, and those other than the best have {rivals:.0%} of the "
            "probability. More aged fish would choose among them."
        )
    if lakes.too_warm:
        faults.append(
            f"The water nears or passes Tm ({lakes.species.Tm:g} °C), so that constant stops the model's fish from "
            "feeding in summer, whatever the real ones did. Give the temperature where the fish live, or their own Tm."
        )
    if len(lakes.pairs) and growth.share_at_oldest() > MOST_AT_OLDEST:
        faults.append(
            f"Many tagged fish grew as little as fish of age {lakes.species.oldest:g}, where the model stops. "
            "If yours live longer, raise that limit, as with -p constants oldest=30. If not, something that the model "
            "lacks has slowed their growth."
        )
    lower, upper = stated["food"].lower, stated["food"].upper
    if not upper < WIDEST_INTERVAL * lower:
        faults.append(
            "The data do not fix the amount eaten to within a factor of two, so its priors shape it. That takes fish "
            "of a wide range of sizes, measured in more than one season. Add outside knowledge with -p prior.m."
        )
    faults += growth.fit.warnings
    passed = (
        f"The interval of daily food spans a factor of {upper / lower:.2f}, no prior's bound is reached, and no rival "
        "curve was found. The constants, the diet and Qm are assumed, and are not tested."
    )
    return Finding.of(DECIDED, faults, passed)


def few_rows(growth: Growth, stated: Answer, refit: Callable[..., Growth]) -> Finding:
    lakes = growth.lakes
    oddness = np.maximum(
        np.abs(np.concatenate(growth.residuals())) / OUTLIER_SDS, np.abs(pulls(growth, stated)) / STRONG_PULL_SDS
    )
    suspect = np.zeros(lakes.records, dtype=bool)
    suspect[np.argsort(-oddness)[:MOST_SUSPECTS]] = True
    suspect &= oddness > 1
    if not suspect.any():
        return Finding(FEW_ROWS, True, "No fish is far from the model, and none moves the answer by half of an SD.")

    tagged, aged = np.split(suspect, [len(lakes.pairs)])
    rest = replace(lakes, pairs=lakes.pairs[~tagged], ages=lakes.ages[~aged])
    places = []
    for table, chosen, what in (("tags", tagged, "recaptures"), ("ages", aged, "ages")):
        if chosen.any():
            labels = lakes.rows[table][chosen] if lakes.reading else np.flatnonzero(chosen)
            places.append(f"the {what} in {name_rows(lakes.reading, table, labels)}")
    after = answer.of(refit(rest, time_varying=growth.time_varying))
    return without_rows(stated, after, " and ".join(places), "Check their lengths, dates, tags and ages.")


def pulls(growth: Growth, stated: Answer) -> np.ndarray:
    """How far each recapture, and then each aged fish, has moved the daily food, in SDs and to first order.

    That is the slope of its log-likelihood along the line on which the parameters move when the answer does.
    """
    logs = thinned(growth.logs(), answer.DRAWS)
    centred, food = logs - logs.mean(axis=0), np.log(stated["food"].draws)
    slopes = np.linalg.lstsq(centred, (food - food.mean()) / food.std(), rcond=None)[0]
    step, likelihood = 0.01, growth.likelihood()
    line, middle = np.cov(growth.logs().T) @ slopes, np.median(growth.logs(), axis=0)
    return (likelihood.by_fish(middle + step * line) - likelihood.by_fish(middle - step * line)) / (2 * step)
