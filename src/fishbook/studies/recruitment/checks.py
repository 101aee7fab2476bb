"""What each stage that the answer rests on gives the three checks, and the field's own tests of it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.tables import number
from fishbook.inference.fit import Fit
from fishbook.inference.summary import tail_probability
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import Chain
from fishbook.recruitment.likelihood import metres_searched
from fishbook.studies import unused
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import DECIDED, FOLLOWS, Finding, Rows, combined, few_rows, name_rows
from fishbook.studies.recruitment import answer
from fishbook.studies.residuals import UNLIKELY, Order, too_tidy
from fishbook.studies.rivals import Rival, against
from fishbook.studies.sampled import Sampled

KNOWN_STOCK, STEADY = "the stock is known without error", "productivity is the same throughout"
EVEN_EFFICIENCY = "swimmers see the same share of the fish in every trial"
OF_COUNTS = {
    "swimmers see marked and unmarked fish alike": "If marks catch the eye, the totals are too low.",
    "the sites stand for the whole length of bank": "That depends on how they were chosen.",
}
# There are seldom enough failed broods to reach one chance in a hundred, and missing them errs on the unsafe side.
LEVEL_FOR_FAILURES = 0.05
# The ratio of upper to lower limit at which a total says too little to act on.
TOO_WIDE = 10
# In a small survey, a count at this multiple of the next density can lift its site and year enough to look usual.
TOWERING = 5
# Real fish never follow one power exactly. In SDs, this is about 5% of their mass.
SMALLEST_BEND = 0.5
SIMULATED_TRIALS = 4000


def findings(chain: Chain, rivals: Mapping[str, Chain] | None = None) -> list[Finding]:
    names = {fitted.name for fitted in answer.fits(chain)}
    found = of_curve(chain, rivals) if chain.has("stock-recruitment") else []
    for age in (1, 2):
        if f"abundance-age{age}" in names:
            found += of_counts(chain, age)
    if any(name.startswith("abundance") for name in names):
        found += [Finding.assumed(*each) for each in OF_COUNTS.items()]
    if "survival" in names:
        found += of_survival(chain)
    if "condition" in names:
        found += _of_power(chain, chain.condition, chain.tables["fish"], "bWeightLength", ("mass", "length_mm"))
    if "fecundity" in names:
        females = chain.tables["fish"].dropna(subset="fecundity")
        found += _of_power(chain, chain.fecundity, females, "bFecundityWeight", ("fecundity", "mass_kg"))
    return combined(found)


def observed_in(fitted: Fit) -> str:
    """The name of a stage's main observed variable, which a notebook may have changed."""
    return fitted.model.observed_RVs[-1].name


def _rows_of(chain: Chain, table: str, frame: pd.DataFrame) -> tuple[Callable, Callable]:
    """How to name some rows of a frame that is part of one of the chain's tables, and how to answer without them."""

    def name(places: np.ndarray) -> str:
        if table == "stock_and_recruits":
            return _name_broods(chain, frame.index[places])
        return _place_of(chain, table, frame.index[places])

    def without(places: np.ndarray) -> Answer | None:
        other = chain.without(table, frame.index[places].tolist())
        return answer.of(other) if answer.stage(other) == answer.stage(chain) else None

    return name, without


def _place_of(chain: Chain, table: str, rows: pd.Index) -> str:
    return name_rows(chain.study.reading, table, chain.study.rows[table][rows] if chain.study.rows else rows)


def _name_broods(chain: Chain, rows: pd.Index) -> str:
    years = ", ".join(map(str, sorted(chain.stock_and_recruits.loc[rows, "year"])))
    if chain.in_eggs:
        return f"the {'broods' if len(rows) > 1 else 'brood'} of {years}"
    named = _place_of(chain, "stock_recruit", rows)
    return f"{named} ({years})" if chain.study.dated else named


def of_curve(chain: Chain, rivals: Mapping[str, Chain] | None = None) -> list[Finding]:
    whole, broods, variable = answer.of(chain), chain.broods, observed_in(chain.curve)
    stated = answer.headline(whole)
    sampled = Sampled(chain.curve, stated)
    year, stock = broods["year"].to_numpy(), broods["stock"].to_numpy()
    bends = "The curve may bend the wrong way for these fish, or the table may mix two stocks or two units."
    by_stock = Order(stock, lambda place: f"a stock of {number(stock[place])}", bends)
    found = [Finding.assumed(STEADY, "The broods have no years.")]
    if chain.study.dated:
        changed = "The habitat, the climate or the way of counting may have changed, so the intervals are too narrow."
        if not (chain.ar1 or chain.in_eggs):
            changed += " Fit the recent years alone, or allow for runs of years with -p autocorrelation true."
        by_year = Order(year, lambda place: str(year[place]), changed)
        found = [sampled.follows(variable, orders=[by_year], name="recruitment").tests(STEADY)]
    if found[0].passed:
        found.append(sampled.follows(variable, orders=[by_stock], name="recruitment"))

    if {"a", "b", "Smax"} & set(chain.overrides) or chain.curve.edited or (chain.published and chain.in_eggs):
        advice = "Make sure that the priors of the curve say what you know."
    elif whole["half"].estimate < np.median(stock):
        advice = "Too few broods had a small stock to show how steeply the curve rises, so err towards more stock."
    else:
        advice = "Too few broods had a large stock to show where the curve levels off, so trust only lower limits."
    slip = "Look for a slip, or a brood that has not all been counted yet."
    rows = sampled.rows(variable, *_rows_of(chain, "stock_and_recruits", broods), advice=slip)
    if chain.study.reading and not chain.in_eggs and (residuals := sampled.residuals(variable)):
        sheet = chain.study.reading.sheets["stock_recruit"]
        columns = unused.columns_of(sheet, chain.study.rows["stock_recruit"][broods.index])
        measured = broods[["recruits", "stock"]]
        found.append(unused.ask(columns, replace(residuals, name="recruitment"), measured, stated, rows))
    found += [sampled.decided(advice), few_rows(stated, rows), *_of_broods(chain)]
    return [*found, *_against_rivals(chain, stated, rivals or {})]


def _against_rivals(chain: Chain, stated: Answer, rivals: Mapping[str, Chain]) -> list[Finding]:
    [other] = [fit for fit in chain.both_curves if fit.name != chain.curve.name]
    ours, theirs = (curves.NAMES[curves.form(fit.name)] for fit in (chain.curve, other))
    lead = chain.ricker_lead / 2 if theirs == "Ricker" else -chain.ricker_lead / 2
    rival = Rival(f"By the {theirs} curve", answer.headline(answer.of_curve(chain, other)), lead)
    found = [against(stated, rival, "Choose by what you know of these fish.").tests(f"the curve is {ours}")]
    for assumption, each in rivals.items():
        rival = Rival.relaxing(assumption, answer.headline(answer.of(each)))
        found.append(against(stated, rival).tests(assumption))
    if KNOWN_STOCK not in rivals:
        why = "Error in the stock flattens the curve."
        if chain.in_eggs:
            why += " A refit with the error that the adults' sizes give is under 'How firm is the reference point?'."
        else:
            why += " Given a column stock_cv, today's study notebook fits a rival that allows for it."
        found.append(Finding.assumed(KNOWN_STOCK, why))
    return found


def _of_broods(chain: Chain) -> list[Finding]:
    found, years = [], chain.stock_and_recruits
    failed = years.loc[years["recruits"] == 0, "stock"]
    if (
        len(failed)
        and stats.mannwhitneyu(failed, chain.broods["stock"], alternative="less").pvalue < LEVEL_FOR_FAILURES
    ):
        text = (
            f"The years with no recruits, {_name_broods(chain, failed.index)}, had small stocks. The curve leaves them "
            "out, so it overstates what a small stock produces, and the reference point is too low."
        )
        found.append(Finding(FOLLOWS, False, text))
    return [*found, too_tidy(np.log(curves.over_the_curve(chain.curve, chain.broods)).std(), "recruits")]


def of_counts(chain: Chain, age: int) -> list[Finding]:
    fitted, visits, stated = chain.abundance(age), chain.visits(age), answer.of(chain)
    latest, variable = answer.latest_total(chain, age), observed_in(fitted)
    sampled, more = Sampled(fitted, Answer(latest=latest)), "It needs more resightings, or more counts at marked sites."
    found = [sampled.follows(variable, name=f"the count of age {age}"), sampled.decided(more)]
    if latest.upper > TOO_WIDE * latest.lower:
        text = f"The data hardly fix {latest.name}: its interval spans {number(latest.upper / latest.lower, 2)}-fold."
        found.append(Finding(DECIDED, False, f"{text} {more}"))

    count, searched = visits["count"].to_numpy(), metres_searched(visits)
    towering = np.flatnonzero(count > TOWERING * (np.sort(count / searched)[-2:][0] * searched + 2))
    name, without = _rows_of(chain, "counts", visits)
    if len(towering):
        found.append(
            Finding(FOLLOWS, False, f"The count of age {age} in {name(towering)} is far too high for its site.")
        )
    # A count matters through its own year's total, which may be any year's.
    totals = {
        str(year): Quantity.from_draws("", "", "", "", draws) for year, draws in enumerate(fitted.draws("total").T)
    }
    residuals = sampled.residuals(variable)
    strays = np.union1d(towering, residuals.strays() if residuals else towering)
    rows = Sampled(fitted, Answer(totals)).rows(variable, name, without, strays)
    if chain.study.reading and residuals and not chain.has("stock-recruitment"):
        columns = unused.columns_of(chain.study.reading.sheets["counts"], chain.study.rows["counts"][visits.index])
        own = replace(rows, moves={f"age{age}": rows.moves[max(rows.moves, key=int)]})
        found.append(unused.ask(columns, replace(residuals, name="the count"), count, stated.only(f"age{age}"), own))
    return [*found, few_rows(stated, rows), *_of_trials(chain, age, np.log(latest.draws).std())]


def _of_trials(chain: Chain, age: int, sd_log_total: float) -> list[Finding]:
    """The model pools the trials of each design, so they are set against each other here."""
    trials = chain.resightings(age).query("marked > 0")
    marked, seen = trials[["marked", "resighted"]].to_numpy(dtype=int).T
    all_marked, all_seen = trials.groupby("index")[["marked", "resighted"]].transform("sum").to_numpy().T
    share = np.clip(all_seen / all_marked, 1e-3, 1 - 1e-3)
    simulated = np.random.default_rng(chain.seed).binomial(marked, share, (SIMULATED_TRIALS, len(seen)))
    misfit = ((np.vstack([seen, simulated]) - marked * share) ** 2 / (marked * share * (1 - share))).sum(axis=1)
    unequal = tail_probability(misfit[0], misfit[1:]) < UNLIKELY
    text = (
        f"The share of marked age-{age} fish that were seen again differs among trials by more than chance, so the "
        "intervals are too narrow. Efficiency may depend on visibility, depth or cover."
    )
    agree = f"The trials for age {age} differ no more than chance allows."
    of_others = (all_seen - seen + 0.5) / (all_marked - marked + 1)
    influence = np.abs(np.log(of_others / share)) / sd_log_total * (all_marked > marked)
    strays = np.array([influence.argmax()] if unequal else [], dtype=int)
    rows = Rows(influence, strays, *_rows_of(chain, "resightings", trials))
    return [
        Finding.of(FOLLOWS, [text] if unequal else [], agree).tests(EVEN_EFFICIENCY),
        few_rows(answer.of(chain), rows),
    ]


def of_survival(chain: Chain) -> list[Finding]:
    ratio = np.exp(np.log(chain.cohorts["recruits"] / chain.cohorts["stock"]).mean())
    if ratio <= 1:
        return [Finding(FOLLOWS, True, "Year classes shrink from age 1 to age 2, as they must.")]
    text = (
        f"There are {ratio:.1f} times as many age-2 fish as there were age-1 fish a year before, so survival means "
        "nothing here. Fish may move in, the ages may be swapped, or one age may be much harder to see."
    )
    return [Finding(FOLLOWS, False, text)]


def _of_power(chain: Chain, fitted: Fit, fish: pd.DataFrame, term: str, names: tuple[str, str]) -> list[Finding]:
    """A regression of what is first in `names` on a power of the column that is second."""
    (what, column), variable = names, observed_in(fitted)
    size, unit = fish[column].to_numpy(), column.partition("_")[2]
    sampled = Sampled(
        fitted, Answer(exponent=Quantity.from_draws("", "", f"the exponent of {what}", "", fitted.draws(term)))
    )
    mixed = "The table may mix juveniles with adults, or two units."
    by_size = Order(size, lambda place: f"{number(size[place])} {unit}", mixed)
    return [
        sampled.follows(variable, orders=[by_size], name=what, smallest=SMALLEST_BEND),
        sampled.decided("It needs fish of more sizes, or a wider prior."),
        few_rows(answer.of(chain), sampled.rows(variable, *_rows_of(chain, "fish", fish))),
    ]
