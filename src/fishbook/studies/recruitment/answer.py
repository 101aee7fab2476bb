"""The furthest question that a study's tables can answer, as draws and in words."""

import numpy as np
import pandas as pd

from fishbook.display.tables import number, with_limits
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import CLEAR_LEAD, Chain

MOST, HALF = "Most recruits in a typical year", "Stock that gives half of the most recruits"
STOCK_AT_MSY, RATE_AT_MSY = "Stock at maximum sustainable yield", "Harvest rate at maximum sustainable yield (%)"
SURVIVAL, EGGS = "Survival from age 1 to age 2 (%)", "Eggs laid in the latest year"
EXPONENT, YOUNG = "Exponent of mass on length", "Fish of age 1 among those judged (%)"


def stage(chain: Chain) -> str:
    """The stage that the answer comes from."""
    return next(
        filter(chain.has, ("stock-recruitment", "abundance", "egg deposition", "condition", "length correction"))
    )


def fits(chain: Chain) -> list[Fit]:
    """The fits that the answer rests on."""
    last = stage(chain)
    if last == "abundance":
        return [*map(chain.abundance, chain.study.ages), *([chain.survival] if chain.has("survival") else [])]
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
    return chain.study.header("stock_recruit", "stock"), chain.study.header("stock_recruit", "recruits")


def quantities(chain: Chain) -> dict[str, np.ndarray]:
    """Draws of what the answer states, under labels that any group of the same tables would share."""
    last = stage(chain)
    if last == "stock-recruitment":
        draws, (stock, recruits) = chain.curve.draws, units(chain)
        most, half = (
            (draws("Rmax"), curves.HALF_WAY * draws("Smax"))
            if chain.curve.name == "ricker"
            else (draws("K"), draws("lrp"))
        )
        found = {f"{MOST} ({recruits})": most, f"{HALF} ({stock})": half}
        if chain.study.same_units:
            found |= {f"{STOCK_AT_MSY} ({stock})": draws("Smsy"), RATE_AT_MSY: 100 * draws("Umsy")}
        return found
    if last == "abundance":
        found = {
            f"Age-{age} fish in the latest year": chain.abundance(age).draws("total")[:, -1] for age in chain.study.ages
        }
        return found | ({SURVIVAL: 100 * chain.survival.draws("eSurvival")} if chain.has("survival") else {})
    if last == "egg deposition":
        return {EGGS: chain.eggs.iloc[:, -1].to_numpy()}
    if last == "condition":
        return {EXPONENT: chain.condition.draws("bWeightLength")}
    young = chain.aged_fish["age"] == 1
    return {YOUNG: 100 * np.random.default_rng(chain.seed).beta(0.5 + young.sum(), 0.5 + (~young).sum(), 4000)}


def headline(chain: Chain) -> pd.DataFrame:
    rows = {label: interval(draws, np.median) for label, draws in quantities(chain).items()}
    return pd.concat(rows).droplevel(1).rename_axis("quantity").reset_index()


def stated(draws: np.ndarray, unit: str = "") -> str:
    lower, estimate, upper = np.quantile(draws, [0.025, 0.5, 0.975])
    if unit == "%":
        return with_limits(estimate, lower, upper).replace(" (", "% (").replace(")", "%)")
    return with_limits(estimate, lower, upper, "" if unit.casefold() == "stock" else unit)


def sentences(chain: Chain) -> list[str]:
    last, found = stage(chain), quantities(chain)
    if last == "stock-recruitment":
        return _about_curve(chain, *found.values())
    if last == "abundance":
        km = chain.study.shoreline_km
        totals = [
            f"{stated(draws, f'age-{age} fish')} in {chain.totals(age).index[-1]}"
            for age, draws in zip(chain.study.ages, found.values(), strict=False)
        ]
        said = [f"{f'The {km:g} km of bank' if km else 'The surveyed sites'} held {', and '.join(totals)}."]
        if SURVIVAL in found:
            said.append(f"Of the age-1 fish, {stated(found[SURVIVAL], '%')} are still there a year later.")
        return said
    if last == "egg deposition":
        return [
            f"The spawners laid {stated(found[EGGS], 'eggs')} in {chain.eggs.columns[-1]}.",
            f"The median over all years is {number(chain.eggs.median().median())}.",
        ]
    if last == "condition":
        length = round(chain.tables["fish"]["length_mm"].median())
        mass = np.exp(chain.condition.draws("bWeight")) * length ** found[EXPONENT] / 1000
        return [
            f"In a typical year a fish of {length:,} mm weighs {stated(mass, 'kg')}.",
            f"Mass goes as length to the power {stated(found[EXPONENT])}, where 3 would mean no change of shape.",
        ]
    return [
        f"After correcting each observer's lengths, {stated(found[YOUNG], '%')} of the fish are of age 1, which is "
        f"{chain.study.age1_max_mm:g} mm or less.",
        "The interval treats the fish as a random sample, and the corrections as exact.",
    ]


def _about_curve(chain: Chain, most: np.ndarray, half: np.ndarray, *at_msy: np.ndarray) -> list[str]:
    (stock, recruits), lead = units(chain), chain.ricker_lead
    year = "a typical year" + " whose brood does not fail" * (len(chain.broods) < len(chain.stock_and_recruits))
    peak = stated(chain.ricker.draws("Smax"), stock)
    if chain.curve.name == "ricker":
        said = [
            f"Recruitment peaks at {stated(most, recruits)} in {year}, from a stock of {peak}, and falls beyond that: "
            "the data favour the Ricker curve over Beverton-Holt.",
            f"It drops to half of the peak if the stock falls to {stated(half, stock)}.",
        ]
    else:
        said = [
            f"Recruitment levels off at {stated(most, recruits)} in {year}, and a stock of {stated(half, stock)} gives "
            "half of that: this is the limit reference point."
        ]
        if lead < -CLEAR_LEAD:
            said.append("The data favour this Beverton-Holt curve over a Ricker curve, which falls at high stock.")
        else:
            how = "clearly better than" if lead > CLEAR_LEAD else "about as well as"
            said.append(
                f"A Ricker curve, which peaks at a stock of {peak} and then falls, fits {how} this Beverton-Holt one."
            )
    if at_msy:
        said.append(
            f"By the {curves.NAMES[chain.curve.name]} curve, sustainable yield is greatest at a stock of "
            f"{stated(at_msy[0], stock)}, with a harvest of {stated(at_msy[1], '%')} of the recruits."
        )
    return said
