"""What a fit to stocked fish gives the three checks, and the field's own tests of it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats

from fishbook.errors import InputError
from fishbook.inference.fit import Fit
from fishbook.stocking.analysis import Fitter, expected_lengths
from fishbook.stocking.design import Design
from fishbook.stocking.fitted import DRAWS
from fishbook.stocking.stockings import Stockings
from fishbook.studies import residuals, unused
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, combined, few_rows, name_rows
from fishbook.studies.residuals import UNLIKELY, Kinds, Residuals
from fishbook.studies.rivals import Rival, against
from fishbook.studies.sampled import Sampled
from fishbook.studies.stocking import suspects

# The scatter of large and of small fish must differ by this factor to matter.
SMALLEST_RATIO = 1.5
# Leverage is estimated from draws, too roughly to be divided by when it is nearer 1.
MOST_LEVERAGE = 0.9
QUARTERS = ["the first quarter", "the second quarter", "the third quarter", "the last quarter"]
RICHNESS = "rich and poor lakes were stocked alike"
Ask = Callable[[Design, Fit], Answer]


def check(
    stockings: Stockings,
    fitter: Fitter,
    fitted: Fit,
    ask: Ask,
    stages: list[str],
    rivals: Mapping[str, Fit] | None = None,
) -> tuple[list[Finding], list[str]]:
    """The findings, and a warning of any suspect rows. `ask` gives a fit's answers, which are for those `stages`."""
    design, answers = fitter.design, ask(fitter.design, fitted)
    sampled, own = Sampled(fitted, answers), residuals_of(design, fitted)
    labels = np.arange(len(design.fish)) if stockings.rows is None else stockings.rows

    def name(places: np.ndarray) -> str:
        return name_rows(stockings.reading, "fish", labels[places].tolist())

    def without(places: np.ndarray) -> Answer | None:
        # A row may tally several fish.
        if len(kept := design.fish[~np.isin(labels, labels[places])]):
            rest = Fitter(Design(kept), fitter.priors, fitter.effort, fitter.seed, fitter.model)
            # The strain or stage that was asked about may be in those rows alone.
            with suppress(InputError):
                return ask(rest.design, rest.fit(rest.main, briefly=True))
        return None

    reasons = _suspects(design, own, labels)
    listed = [f"{name(np.flatnonzero(reasons == why))}: {why}" for why in dict.fromkeys(reasons) if why]
    advice = f"Check {'; and '.join(listed)}." if listed else "Check its length and its stocking record."
    rows = sampled.rows(fitted.model.observed_RVs[-1].name, name, without, np.flatnonzero(reasons), advice=advice)
    rows.influence[rows.strays] = np.inf
    hangs = few_rows(answers, rows)
    by_priors = sampled.decided("Add older fish or more lakes, or widen that prior.")
    found = [*follows(design, own), by_priors, _crowding(fitted, stages), hangs]
    others = {key: ask(design, each) if each.converged else Answer() for key, each in (rivals or {}).items()}
    found += _assumptions(design, answers, others)
    found.append(residuals.too_tidy(fitted.draws("sigma").mean() / own.fitted.mean(), "lengths"))
    if stockings.reading:
        columns = unused.columns_of(stockings.reading.sheets["fish"], labels)
        found.append(unused.ask(columns, own, design.fish[["length_cm", design.clocks[0]]], answers, rows))
    return combined(found), [f"{advice} {hangs.text}"] if listed and hangs.passed else []


def _assumptions(design: Design, stated: Answer, rivals: Mapping[str, Answer]) -> list[Finding]:
    found = [against(stated, Rival.relaxing(key, each, wider=True)).tests(key) for key, each in rivals.items()]
    untestable = {
        "each fish is of the stocking that its row gives": "That takes a mark for each year class. Wild fish, or "
        "misread ages, blur the differences among year classes.",
        "the nets catch a year class's large and small fish alike": "That takes another gear to compare with.",
    }
    if design.crowded_stages() and RICHNESS not in rivals:
        untestable[RICHNESS] = (
            "That takes year classes of one lake at clearly different densities. If richer lakes were given more fish, "
            "crowding costs more than it seems to."
        )
    return [*found, *(Finding.assumed(*pair) for pair in untestable.items())]


def residuals_of(design: Design, fitted: Fit) -> Residuals:
    """What the fit leaves of a mean's variance is what its draws do not have."""
    expected, fish = expected_lengths(design, fitted, most=DRAWS), len(design.fish)
    at_fit, doubt = expected.mean(axis=0)[design.group_idx], expected.var(axis=0)[design.group_idx]
    errors = design.fish["length_cm"].to_numpy() - at_fit
    sigma = np.sqrt(np.mean(errors**2 + doubt))
    in_group = sparse.csr_array((np.ones(fish), (np.arange(fish), design.group_idx)))

    def variance_of(members: Any) -> np.ndarray:
        count = members.sum(axis=1)
        return count - np.minimum((members @ in_group @ expected.T).var(axis=1) / sigma**2, MOST_LEVERAGE * count)

    return Residuals(
        name="length",
        fitted=at_fit,
        scores=errors / sigma,
        unexplained=1 - np.minimum(doubt / sigma**2, MOST_LEVERAGE),
        variance_of=variance_of,
        spoken=lambda miss: f"{abs(miss) * sigma:.1f} cm {'longer' if miss > 0 else 'shorter'}",
    )


def _year_classes(design: Design) -> Kinds:
    groups, clock = design.groups, design.clocks[0]
    after = (
        (1000 * groups[clock]).map("{:,.0f} degree days".format)
        if clock == "agdd"
        else groups[clock].map("{:.1f} years".format)
    )
    labels = groups["lake"].astype(str) + " after " + after
    labels += (" (" + (labels.groupby(labels).cumcount() + 1).astype(str) + ")").where(
        labels.duplicated(keep=False), ""
    )
    cause = (
        "The intervals are too narrow. Check the ages and the stocking record; otherwise, something that the tables "
        "lack, such as winterkill or wild fish, differs among years."
    )
    return Kinds("year class", labels.to_numpy()[design.group_idx], cause)


def follows(design: Design, own: Residuals) -> list[Finding]:
    quarter = pd.cut(design.groups[design.clocks[0]].rank(pct=True), np.linspace(0, 1, 5), labels=QUARTERS).astype(str)
    selective = "Check the ages, and whether nets or anglers select fish by size."
    kinds = [Kinds("time in the lake", quarter.to_numpy()[design.group_idx], selective), _year_classes(design)]
    if "year" in design.fish:
        changed = "Growth, or the way that fish were measured, may have changed between years."
        kinds.insert(1, Kinds("year", design.fish["year"], changed))

    sizes, (low, high) = np.abs(own.scores), np.quantile(own.fitted, [1 / 3, 2 / 3])
    small, large = sizes[own.fitted <= low], sizes[own.fitted >= high]
    ratio, uneven = np.median(large) / np.median(small), []
    if stats.mannwhitneyu(small, large).pvalue < UNLIKELY / 2 and abs(np.log(ratio)) > np.log(SMALLEST_RATIO):
        uneven.append(
            f"Large fish scatter {ratio:.1f} times as widely as small ones, where the model gives all the same "
            f"scatter, so the intervals for {'large' if ratio > 1 else 'small'} fish are too narrow. Misread ages add "
            "to this."
        )
    alike = Finding.of(FOLLOWS, uneven, "Their residuals show no clear difference.").tests(
        "large and small fish scatter alike"
    )
    return [residuals.follows(own, kinds), alike]


def _crowding(fitted: Fit, stages: list[str]) -> Finding:
    doubts = [
        f"The fish do not show that crowding slows growth{'' if stage == 'all' else f' ({stage})'}, so they set no "
        "limit to the density."
        for stage in stages
        if f"density[{stage}]" in fitted.extra and np.quantile(fitted.extra[f"density[{stage}]"], 0.025) <= 0
    ]
    if doubts:
        doubts.append("Add year classes of the same lakes that were stocked at clearly different densities.")
    return Finding.of(DECIDED, doubts + fitted.warnings, "Any effect of crowding that it uses is clearly above zero.")


def _suspects(design: Design, own: Residuals, labels: np.ndarray) -> np.ndarray:
    """For each fish, why its row looks like a slip, or nothing."""
    reasons = np.full(len(labels), "", dtype=object)
    reasons[np.isin(labels, labels[own.strays()])] = "a length that does not suit its time in the lake and its stocking"
    for column, name in suspects.SHARED.items():
        reasons[suspects.alone(design, column, labels)] = f"a {name} unlike that of the other fish of its year class"
    classes = _year_classes(design)
    if not reasons.any() and own.missed([classes]):
        # By Cook's distance. A class that has dragged the curve to itself makes the others look wrong.
        table = own.by_class(classes.labels)
        worst = (table["z"] ** 2 * (1 / table["unexplained"] - 1)).idxmax()
        reasons[classes.labels == worst] = "lengths that do not suit their stocking, as a whole year class"
    return reasons
