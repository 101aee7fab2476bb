"""The three checks on an answer from a user's own fish."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.errors import InputError
from fishbook.inference.fit import Fit
from fishbook.inference.summary import thinned
from fishbook.stocking.analysis import Fitter, expected_lengths
from fishbook.stocking.design import Design, family
from fishbook.stocking.stockings import Stockings
from fishbook.studies.answer import Answer
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding, name_rows, pull, tail_probability, without_rows
from fishbook.studies.stocking import suspects
from fishbook.studies.stocking.fitted import DRAWS

# A misfit counts if it is this rare in simulated fish, and also large enough to matter: a big study finds any flaw.
RARE = 0.005
LARGEST_BIAS, LARGEST_RATIO = 0.3, 1.5
# In an answer's posterior SDs: how far a prior may move it.
LARGEST_PULL = 0.5
# At this ratio of SDs, a prior holds about as much information as the data.
PRIOR_SHARE = 0.7
MORE_CONTRAST = "Add year classes of the same lakes that were stocked at clearly different densities."

Ask = Callable[[Design, Fit], Answer]


def check(
    stockings: Stockings, fitter: Fitter, fitted: Fit, ask: Ask, stages: list[str]
) -> tuple[list[Finding], list[str]]:
    """The findings, and a warning of any suspect rows. `ask` gives a fit's answers, which are for those `stages`."""
    answers = ask(fitter.design, fitted)
    rows, warnings = few_rows(stockings, fitter, fitted, ask)
    return [follows(stockings, fitter.design, fitted), decided(fitted, answers, stages), rows], warnings


def follows(stockings: Stockings, design: Design, fitted: Fit) -> Finding:
    """Residuals by year class, time in the lake, year and size, against those of fish simulated from the fit."""
    groups, expected = design.groups, expected_lengths(design, fitted, most=DRAWS)
    count, sigma = groups["count"].to_numpy(), thinned(fitted.draws("sigma"), DRAWS)[:, None]
    real = (groups["mean"].to_numpy() - expected) / sigma
    simulated = np.random.default_rng(0).normal(size=real.shape) / np.sqrt(count)
    misfits = []

    def rare(members: np.ndarray) -> bool:
        """`members` is group by class: how many fish each gives to each."""
        observed, chance = (((means @ members) ** 2 / members.sum(axis=0)).sum(axis=1) for means in (real, simulated))
        return tail_probability(observed, chance) < RARE

    scatter = real**2 @ count
    if (
        tail_probability(scatter, simulated**2 @ count) < RARE
        and (ratio := scatter.mean() / len(count)) > LARGEST_RATIO
    ):
        worst = np.abs(real.mean(axis=0) * np.sqrt(count)).argmax()
        misfits.append(
            f"Year classes stray from their lakes' curves {np.sqrt(ratio):.1f} times as far as chance allows, so the "
            f"intervals are too narrow. The worst is in {groups['lake'].iloc[worst]}, "
            f"{_name(stockings, design.group_idx == worst)}. Check its ages and stocking record; otherwise, something "
            "that the tables lack, such as winterkill or wild fish, differs among years."
        )
    clock = groups[design.clocks[0]]
    times = pd.cut(clock.rank(pct=True), [0, 0.25, 0.5, 0.75, 1], labels=False)
    splits = {"time in the lake": (times, "Check the ages, and whether nets or anglers select fish by size.")}
    if "year" in design.fish:
        years = design.fish["year"].groupby(design.group_idx).first()
        splits["year"] = (years, "Growth, or the way that fish were measured, may have changed between years.")
    for name, (classes, cause) in splits.items():
        members = pd.get_dummies(classes).to_numpy(dtype=float) * count[:, None]
        bias = np.abs(real.mean(axis=0) @ members / members.sum(axis=0)).max(initial=0)
        if rare(members) and bias > LARGEST_BIAS:
            misfits.append(f"The curve misses by {name}, by up to {bias * sigma.mean():.1f} cm. {cause}")
    misfits += _uneven_scatter(design, expected.mean(axis=0))
    passed = "Residuals by year class, time in the lake and size look like those of fish simulated from the fit."
    return Finding.of(FOLLOWS, misfits, passed)


def _uneven_scatter(design: Design, expected: np.ndarray) -> list[str]:
    fitted = expected[design.group_idx]
    residuals = np.abs(design.fish["length_cm"].to_numpy() - fitted)
    small, large = residuals[fitted <= np.quantile(fitted, 1 / 3)], residuals[fitted >= np.quantile(fitted, 2 / 3)]
    ratio = np.median(large) / np.median(small)
    if stats.mannwhitneyu(small, large).pvalue >= RARE or 1 / LARGEST_RATIO < ratio < LARGEST_RATIO:
        return []
    return [
        f"Large fish scatter {ratio:.1f} times as widely as small ones, where the model gives all the same scatter, so "
        f"the intervals for {'large' if ratio > 1 else 'small'} fish are too narrow. Misread ages add to this."
    ]


def decided(fitted: Fit, answers: Answer, stages: list[str]) -> Finding:
    priors, doubts = fitted.priors, []
    for stage in stages:
        if (crowding := fitted.extra.get(f"density[{stage}]")) is None:
            continue
        named = "" if stage == "all" else f" ({stage})"
        if np.quantile(crowding, 0.025) <= 0:
            doubts.append(
                f"The fish do not show that crowding slows growth{named}, so they set no limit to the density."
            )
        elif crowding.std() > PRIOR_SHARE * priors["density"].distribution.std():
            doubts.append(f"The effect of crowding{named} is hardly narrower than its prior, which therefore sets it.")
    if doubts:
        doubts.append(MORE_CONTRAST)

    draws = {name: fitted.draws(name) for name in fitted.terms} | fitted.extra
    log_priors = pd.DataFrame(
        {name: priors[family(name)].distribution.logpdf(thinned(own.ravel(), DRAWS)) for name, own in draws.items()}
    )
    by_prior = log_priors.T.groupby(family).sum().T
    pulls = [pull(by_prior.to_numpy(), stats.rankdata(own.draws)) for own in answers.values() if np.ptp(own.draws)]
    if pulls and (pulling := by_prior.columns[np.abs(pulls).max(axis=0) > LARGEST_PULL]).size:
        doubts.append(
            f"The prior of {' and '.join(pulling)} pulls the answer by over half of its standard deviation. Add older "
            "fish or more lakes, or widen that prior."
        )
    doubts += fitted.at_bounds() + fitted.warnings
    passed = "No prior or bound moves the answer, and any effect of crowding that it uses is clearly above zero."
    return Finding.of(DECIDED, doubts, passed)


def few_rows(stockings: Stockings, fitter: Fitter, fitted: Fit, ask: Ask) -> tuple[Finding, list[str]]:
    """Fit again without the suspect rows, if there are any. They are warned of even if the answer stands."""
    design, answers = fitter.design, ask(fitter.design, fitted)
    reasons = suspects.find(design, fitted, answers, _labels(stockings))
    if not reasons.any():
        text = "No row is far from the curve, at odds with its year class, or able to move the answer alone."
        return Finding(FEW_ROWS, True, text), []
    listed = [f"{_name(stockings, reasons == why)}: {why}" for why in reasons[reasons != ""].unique()]
    advice = f"Check {'; and '.join(listed)}."

    without = None
    if (reasons == "").any():
        rest = Fitter(Design(design.fish[reasons == ""]), fitter.priors, fitter.effort, fitter.seed)
        refitted = rest.fit(rest.main, briefly=True)
        # The strain or stage that was asked about may be in those rows alone.
        with suppress(InputError):
            without = ask(rest.design, refitted)
    finding = without_rows(answers, without, "a few rows", advice)
    if without and not refitted.converged:
        finding = replace(finding, text=f"{finding.text} The fit without them did not converge, so it is rough.")
    return finding, [f"{advice} {finding.text}"] if finding.passed else []


def _labels(stockings: Stockings) -> np.ndarray:
    assert stockings.fish is not None
    return np.arange(len(stockings.fish)) if stockings.rows is None else stockings.rows


def _name(stockings: Stockings, chosen: np.ndarray) -> str:
    return name_rows(stockings.reading, "fish", _labels(stockings)[chosen].tolist())
