"""The three checks on an answer from a user's own fish."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.tables import with_limits
from fishbook.errors import InputError
from fishbook.inference.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding
from fishbook.inference.fit import Fit
from fishbook.inference.priors import Prior
from fishbook.inference.summary import thinned
from fishbook.stocking.analysis import Fitter, expected_lengths
from fishbook.stocking.data import Stockings
from fishbook.stocking.design import Design, family
from fishbook.stocking.model import PRIORS
from fishbook.studies.checks import pull, tail_probability
from fishbook.studies.reading.text import some
from fishbook.studies.stocking import suspects
from fishbook.studies.stocking.fitted import DRAWS, Answers, main_model

# A misfit counts if it is this rare in simulated fish, and also large enough to matter: a big study finds any flaw.
RARE = 0.005
LARGEST_BIAS, LARGEST_RATIO = 0.3, 1.5
# In an answer's posterior SDs: how far a prior, or the suspect rows, may move it.
LARGEST_PULL, LARGEST_SHIFT = 0.5, 1 / 3
# By unit: no answer is taken to be more exact than this.
LEAST_SD = {"cm": 0.1, "fish/ha": 10}
MORE_CONTRAST = "Add year classes of the same lakes that were stocked at clearly different densities."

Ask = Callable[[Design, Fit], Answers]


def check(
    stockings: Stockings, fitter: Fitter, fitted: Fit, ask: Ask, stages: list[str]
) -> tuple[list[Finding], list[str]]:
    """The findings, and a warning of any suspect rows. `ask` gives a fit's answers, which are for those `stages`."""
    answers = ask(fitter.design, fitted)
    rows, warnings = few_rows(stockings, fitter, fitted, ask)
    return [follows(stockings, fitter.design, fitted), decided(fitter, fitted, answers, stages), rows], warnings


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
    return Finding(
        FOLLOWS, not misfits, " ".join(["The model does not follow the data.", *misfits]) if misfits else passed
    )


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


def decided(fitter: Fitter, fitted: Fit, answers: Answers, stages: list[str]) -> Finding:
    priors, doubts = PRIORS.overridden(fitter.priors), []
    for stage in stages:
        if (crowding := fitted.extra.get(f"density[{stage}]")) is None:
            continue
        named = "" if stage == "all" else f" ({stage})"
        if np.quantile(crowding, 0.025) <= 0:
            doubts.append(f"They do not show that crowding slows growth{named}, so they set no limit to the density.")
        elif crowding.std() > 0.7 * _distribution(priors["density"]).std():
            doubts.append(f"The effect of crowding{named} is hardly narrower than its prior, which therefore sets it.")
    doubts += [MORE_CONTRAST] * bool(doubts)

    draws = {name: fitted.draws(name) for name in fitted.terms} | fitted.extra
    log_priors = pd.DataFrame(
        {name: _distribution(priors[family(name)]).logpdf(thinned(own.ravel(), DRAWS)) for name, own in draws.items()}
    )
    by_prior = log_priors.T.groupby(family).sum().T
    pulls = [pull(by_prior.to_numpy(), stats.rankdata(own)) for own in answers.values() if np.ptp(own)]
    if pulls and (pulling := by_prior.columns[np.abs(pulls).max(axis=0) > LARGEST_PULL]).size:
        doubts.append(
            f"The prior of {' and '.join(pulling)} pulls the answer by over half of its standard deviation. Add older "
            "fish or more lakes, or widen that prior."
        )
    doubts += priors.binding({name: draws[name] for name in fitted.terms}) + fitted.warnings
    passed = "No prior or bound moves the answer, and any effect of crowding that it uses is clearly above zero."
    return Finding(DECIDED, not doubts, " ".join(["The data do not decide the answer.", *doubts]) if doubts else passed)


def _distribution(prior: Prior) -> stats.rv_continuous:
    name, arguments = prior.parse()
    in_scipy: dict[str, Callable] = {
        "Normal": stats.norm,
        "HalfNormal": lambda sigma: stats.halfnorm(0, sigma),
        "LogNormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
        "Exponential": lambda rate: stats.expon(0, 1 / rate),
        "Gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
        "Beta": stats.beta,
        "Uniform": lambda lower, upper: stats.uniform(lower, upper - lower),
    }
    return in_scipy[name](*arguments.values())


def few_rows(stockings: Stockings, fitter: Fitter, fitted: Fit, ask: Ask) -> tuple[Finding, list[str]]:
    """Fit again without the suspect rows, if there are any. They are warned of even if the answer stands."""
    design, answers = fitter.design, ask(fitter.design, fitted)
    reasons = suspects.find(design, fitted, answers, _labels(stockings))
    if not reasons.any():
        text = "No row is far from the curve, at odds with its year class, or able to move the answer alone."
        return Finding(FEW_ROWS, True, text), []
    listed = [f"{_name(stockings, reasons == why)}: {why}" for why in reasons[reasons != ""].unique()]
    named = f"In the table of fish, check {'; and '.join(listed)}."

    without: Answers = {}
    if (reasons == "").any():
        rest = Design(design.fish[reasons == ""])
        refitted = Fitter(rest, fitter.priors, fitter.effort, fitter.seed).fit(main_model(rest), briefly=True)
        # The strain or stage that was asked about may be in those rows alone.
        with suppress(InputError):
            without = ask(rest, refitted)
    if lost := [what for what, unit in answers if (what, unit) not in without]:
        text = f"The answer hangs on a few rows. {named} Without those fish, nothing is left to estimate {some(lost)}."
        return Finding(FEW_ROWS, False, text), []

    shifts = {key: _shift(answers[key], without[key], LEAST_SD[key[1]]) for key in answers}
    what, unit = most = max(shifts, key=lambda key: shifts[key])
    moved = f"Without those fish, {what} is {in_words(without[most], unit)}; "
    moved += f"with them it is {in_words(answers[most], unit)}."
    moved += " No other result moves as far." * (len(answers) > 1)
    moved += " The fit without them did not converge, so it is rough." * (not refitted.converged)
    if shifts[most] > LARGEST_SHIFT:
        return Finding(FEW_ROWS, False, f"The answer hangs on a few rows. {named} {moved}"), []
    return Finding(FEW_ROWS, True, f"{named} {moved}"), [f"{named} The answer hardly changes without those fish."]


def _shift(first: np.ndarray, second: np.ndarray, least_sd: float) -> float:
    """How far an answer or its lower limit moves, in SDs. Quantiles can bear an unlimited density."""
    quantiles = np.quantile([first, second], [0.025, 0.16, 0.5, 0.84], axis=1, method="nearest")
    lower, low, middle, high = np.minimum(quantiles, 1e9)
    sd = max(np.maximum(middle - low, high - middle).min(), least_sd)
    return max(np.ptp(middle), np.ptp(lower)) / sd


def in_words(draws: np.ndarray, unit: str) -> str:
    """A median with its 95% limits. A density may be unlimited."""
    middle, lower, upper = np.quantile(draws, [0.5, 0.025, 0.975], method="nearest")
    if unit != "fish/ha":
        return with_limits(middle, lower, upper, unit)
    middle, lower, upper = (
        f"{np.floor(each):,.0f}" if each < np.inf else "unlimited" for each in (middle, lower, upper)
    )
    return f"{middle} {unit} (95% interval {lower} to {upper})"


def _labels(stockings: Stockings) -> np.ndarray:
    assert stockings.rows is not None
    return stockings.rows


def _name(stockings: Stockings, chosen: np.ndarray) -> str:
    assert stockings.reading is not None
    return stockings.reading.sheets["fish"].records.name_rows(np.unique(_labels(stockings)[chosen]).tolist())
