"""The furthest question that a study's tables can answer, and its answer."""

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import Chain
from fishbook.studies.answer import Answer, Quantity

DRAWS = 4000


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
    return sheet.header("stock"), sheet.header("recruits")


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

    def quantity(term: str, name: str, unit: str, draws: np.ndarray, label: str = "") -> Quantity:
        # "A stock of 120 Stock" says nothing.
        spoken = "" if unit.casefold() == "stock" else unit
        return Quantity.from_draws(fitted.name, term, name, spoken, draws, f"{label} ({unit})" if label else "")

    if curves.form(fitted.name) == "ricker":
        most, half, half_draws = "Rmax", "Shalf", curves.HALF_WAY * fitted.draws("Smax")
    else:
        most, half, half_draws = "K", "lrp", fitted.draws("lrp")
    found = Answer(
        most=quantity(most, "the most recruitment", recruits, fitted.draws(most), "Most recruits in a typical year"),
        half=quantity(
            half,
            "the stock that gives half of the most recruits",
            stock,
            half_draws,
            "Stock that gives half of the most recruits",
        ),
    )
    if curves.form(fitted.name) == "ricker":
        found["peak"] = quantity("Smax", "the stock that gives most recruits", stock, fitted.draws("Smax"))
    if chain.study.same_units:
        best = "at maximum sustainable yield"
        found["Smsy"] = quantity("Smsy", f"the stock {best}", stock, fitted.draws("Smsy"), f"Stock {best}")
        found["Umsy"] = quantity(
            "Umsy", f"the harvest rate {best}", "%", 100 * fitted.draws("Umsy"), f"Harvest rate {best}"
        )
    if "Smsy_mean" in fitted.terms:
        found["Smsy_mean"] = quantity("Smsy_mean", f"the stock {best} on average", stock, fitted.draws("Smsy_mean"))
    return found


def of_survival(chain: Chain) -> Quantity:
    name, draws = "survival from age 1 to age 2", 100 * chain.survival.draws("eSurvival")
    return Quantity.from_draws("survival", "eSurvival", name, "%", draws, f"{name.capitalize()} (%)")


def latest_total(chain: Chain, age: int) -> Quantity:
    fitted, year = chain.abundance(age), chain.totals(age).index[-1]
    name, label = f"the number of age-{age} fish in {year}", f"Age-{age} fish in the latest year"
    return Quantity.from_draws(
        fitted.name, f"total[{year}]", name, f"age-{age} fish", fitted.draws("total")[:, -1], label
    )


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
        exponent=Quantity.from_draws("condition", "bWeightLength", name, "", exponent, "Exponent of mass on length"),
        mass=Quantity.from_draws("condition", f"mass_kg[{length}]", f"the mass of a fish of {length:,} mm", "kg", mass),
    )
