"""The furthest question that a study's tables can answer, and its answer."""

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import Chain
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.reading.units import multiple

DRAWS = 4000
# No reference point lies this many times beyond the broods seen, and no stock of adults bears a harvest outside these.
FARTHEST, HARVEST_RATES = 100, (1, 95)
MOST_FISH = 1e9


def stage(chain: Chain) -> str:
    """The stage that the answer comes from."""
    return next(
        filter(chain.has, ("stock-recruitment", "abundance", "egg deposition", "condition", "length correction"))
    )


def fits(chain: Chain) -> list[Fit]:
    """The fits that the answer rests on."""
    last = stage(chain)
    if last == "abundance":
        counts = list(map(chain.abundance, chain.study.ages))
        return [*counts, chain.survival] if chain.has("survival") else counts
    if last == "condition":
        return [chain.condition]
    if last == "length correction":
        return []
    if not chain.in_eggs:
        return [chain.curve]
    adults = [chain.condition, chain.fecundity, *filter(None, [chain.spawner_size])]
    return adults if last == "egg deposition" else [chain.curve, chain.abundance(1), *adults]


def units(chain: Chain) -> tuple[str, str]:
    """What the user calls the stock and the recruits."""
    if chain.in_eggs:
        return "eggs", "age-1 fish"
    if chain.study.reading is None:
        return "stock", "recruits"
    sheet = chain.study.reading.sheets["stock_recruit"]
    stock, recruits = sheet.header("stock"), sheet.header("recruits")
    rescaled = chain.study.same_units and multiple(stock) != multiple(recruits)
    return stock, f"recruits, in the unit of {stock}" if rescaled else recruits


def of(chain: Chain) -> Answer:
    last = stage(chain)
    if last == "stock-recruitment":
        return of_curve(chain, chain.curve)
    if last == "abundance":
        return _of_counts(chain)
    if last == "egg deposition":
        year, eggs = chain.eggs.columns[-1], chain.eggs.iloc[:, -1].to_numpy()
        name, label = f"egg deposition in {year}", "Eggs laid in the latest year"
        return Answer(eggs=Quantity.from_draws("egg-deposition", f"eggs[{year}]", name, "eggs", eggs, label))
    if last == "condition":
        return _of_condition(chain)
    young = chain.aged_fish["age"] == 1
    share = 100 * np.random.default_rng(chain.seed).beta(0.5 + young.sum(), 0.5 + (~young).sum(), DRAWS)
    label = "Fish of age 1 among those judged (%)"
    return Answer(
        young=Quantity.from_draws("length-correction", "percent_age1", "the share of age 1", "%", share, label)
    )


def of_curve(chain: Chain, fitted: Fit) -> Answer:
    """What either curve says, whether or not it is the one that gives the answer."""
    stock, recruits = units(chain)

    stocks, made = chain.broods["stock"], chain.broods["recruits"]
    stock_range, recruit_range = ((each.min() / FARTHEST, each.max() * FARTHEST) for each in (stocks, made))

    def of_stock(term: str, name: str, draws: np.ndarray, label: str = "") -> Quantity:
        # "A stock of 120 Stock" says nothing, and a header such as "spawn" is no unit.
        unit = stock if chain.in_eggs else ""
        return Quantity.from_draws(fitted.name, term, name, unit, draws, f"{label} ({stock})" if label else "")

    ricker, found = curves.form(fitted.name) == "ricker", Answer()
    if chain.study.same_units:
        # Agencies set goals from the mean curve. Errors that are not lognormal allow only the median one.
        mean = curves.on_average(fitted)
        ending = "" if mean is None else "_mean"
        goal, rate = fitted.draws(f"Smsy{ending}"), 100 * fitted.draws(f"Umsy{ending}")
        found["goal"] = of_stock(f"Smsy{ending}", "the best escapement", goal, "Best escapement").within(*stock_range)
        found["rate"] = Quantity.from_draws(
            fitted.name, "percent_harvest", "the best harvest rate", "%", rate, "Best harvest rate (%)"
        ).within(*HARVEST_RATES)
        ends = curves.goal_range(fitted.name, fitted.posterior if mean is None else mean)
        for end, draws in zip(("lower", "upper"), ends, strict=True):
            found[end] = of_stock(f"goal_{end}", f"the {end} end of the goal", draws)
    label = "" if chain.study.same_units else "Stock that gives half of the most recruits"
    half = curves.HALF_WAY * fitted.draws("Smax") if ricker else fitted.draws("lrp")
    found["half"] = of_stock(
        "Shalf" if ricker else "lrp", "the stock that gives half of the most recruits", half, label
    )
    most = "Rmax" if ricker else "K"
    label = f"Most recruits in a typical year ({recruits})"
    unit = recruits if chain.in_eggs else ""
    found["most"] = Quantity.from_draws(fitted.name, most, "the most recruitment", unit, fitted.draws(most), label)
    if not chain.study.same_units:
        found |= {"half": found["half"].within(*stock_range), "most": found["most"].within(*recruit_range)}
    if ricker:
        found["peak"] = of_stock("Smax", "the stock that gives most recruits", fitted.draws("Smax"))
    return found


def headline(stated: Answer) -> Answer:
    """What the checks of a curve are about. The first is the one that the figure marks."""
    return stated.only("goal", "rate") if "goal" in stated else stated.only("half", "most")


def of_survival(chain: Chain) -> Quantity:
    name, draws = "survival from age 1 to age 2", 100 * chain.survival.draws("eSurvival")
    return Quantity.from_draws("survival", "eSurvival", name, "%", draws, f"{name.capitalize()} (%)")


def latest_total(chain: Chain, age: int) -> Quantity:
    fitted, year = chain.abundance(age), chain.totals(age).index[-1]
    name, label = f"the number of age-{age} fish in {year}", f"Age-{age} fish in the latest year"
    return Quantity.from_draws(
        fitted.name, f"total[{year}]", name, f"age-{age} fish", fitted.draws("total")[:, -1], label
    ).within(1, MOST_FISH)


def _of_counts(chain: Chain) -> Answer:
    found = Answer({f"age{age}": latest_total(chain, age) for age in chain.study.ages})
    if chain.has("survival"):
        found["survival"] = of_survival(chain)
    return found


def _of_condition(chain: Chain) -> Answer:
    length, exponent = round(chain.tables["fish"]["length_mm"].median()), chain.condition.draws("bWeightLength")
    mass = np.exp(chain.condition.draws("bWeight")) * length**exponent / 1000
    name = "the exponent of mass on length"
    return Answer(
        exponent=Quantity.from_draws(
            "condition", "bWeightLength", name, "", exponent, "Exponent of mass on length"
        ).within(2, 4),
        mass=Quantity.from_draws("condition", f"mass_kg[{length}]", f"the mass of a fish of {length:,} mm", "kg", mass),
    )
