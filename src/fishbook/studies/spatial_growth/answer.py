"""A fit's answer in sentences, in the names and units of the user's table."""

import numpy as np
import pandas as pd

from fishbook.display.tables import number, with_limits
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.results import GrowthFit

LIMITS = ["estimate", "lower", "upper"]


def terms_of_answer(fish: Fish) -> dict[str, str]:
    effects = {name: f"the effect of {name}" for name in fish.covariates}
    return {"linf": "L-infinity", "omega0": "the early growth rate", **effects}


def in_own_units(fitted: GrowthFit, fish: Fish) -> pd.DataFrame:
    """Lengths in the unit that `fish` came in, and each covariate's effect as a percentage for a `rise` in it.

    The rise is two SDs among the fitted fish, which may be only some of `fish`.
    """
    unit, per_cm = fish.unit
    table = fitted.estimates().set_index("term").loc[["linf", "omega0", "K", *fish.covariates], LIMITS]
    table.iloc[:2] *= per_cm
    for name, scaled in fitted.fish.covariates.items():
        table.loc[name, LIMITS] = 100 * np.expm1(table.loc[name, LIMITS] * 2 * scaled.std(ddof=1))
        table.loc[name, "rise"] = 2 * scaled.std(ddof=1) * _two_sds(fish, name)
    return table.assign(unit=[unit, f"{unit} a year", "per year", *["%"] * len(fish.covariates)])


def spoken(row: pd.Series) -> str:
    return "unknown" if np.isnan(row["estimate"]) else with_limits(*row[[*LIMITS, "unit"]]).replace(" %", "%")


def sentences(fitted: GrowthFit) -> list[str]:
    fish, table = fitted.fish, in_own_units(fitted, fitted.fish)
    subject = "These fish" if fish.surveys == 1 else f"In a typical {'lake' if len(fish.lakes) > 1 else 'year'}, fish"
    size = f"level off at a length (L-infinity) of {spoken(table.loc['linf'])}"
    if np.isnan(table.loc["linf", "estimate"]):
        size = "level off at a length that the data cannot show"
    said = [f"{subject} start life growing {spoken(table.loc['omega0'])}, and {size}."]
    if fish.female is not None and not np.isnan(table.loc["linf", "estimate"]):
        said.append(_sexes(fitted))
    if fish.surveys == 1:
        said.append(f"The von Bertalanffy K is {spoken(table.loc['K'])}.")
    else:
        said.append(_spread(fitted))
    for name in fish.covariates:
        row = table.loc[name]
        verdict = "could be faster or slower" if row["lower"] * row["upper"] <= 0 else "is faster"
        verdict = "is slower" if row["upper"] < 0 else verdict
        said.append(
            f"Where {name} is higher by {number(row['rise'])} (two standard deviations), early growth "
            f"{verdict}: it changes by {spoken(row)}."
        )
    return said


def headline(fitted: GrowthFit) -> pd.DataFrame:
    """The first covariate's effect is per unit, because its standard deviation differs among groups."""
    fish, table = fitted.fish, in_own_units(fitted, fitted.fish)
    unit, rows = fish.unit[0], table[LIMITS].head(4).copy()
    labels = [f"L-infinity ({unit})", f"Early growth rate ({unit} a year)", "K (per year)"]
    for name in list(fish.covariates)[:1]:
        rows.loc[name] = 100 * np.expm1(np.log1p(rows.loc[name] / 100) / table.loc[name, "rise"])
        labels.append(f"Change in early growth per unit of {name} (%)")
    return rows.assign(quantity=labels).dropna()


def _sexes(fitted: GrowthFit) -> str:
    unit, per_cm = fitted.fish.unit
    female, male = fitted.estimates().set_index("term").loc[["linf[female]", "linf[male]"], "estimate"] * per_cm
    return f"That is midway between females ({number(female)} {unit}) and males ({number(male)} {unit})."


def _spread(fitted: GrowthFit) -> str:
    fish, (unit, per_cm) = fitted.fish, fitted.fish.unit
    rates = fitted.growth_rates()
    slowest, fastest = rates["estimate"].min(), rates["estimate"].max()
    if fastest < 1.01 * slowest:
        return f"The data show no clear difference in early growth among the {fish.surveys:,} surveys."

    def where(rate: float) -> str:
        """A model may give one rate to all the years of a lake, or to all the lakes in a year."""
        tied = rates[np.isclose(rates["estimate"], rate, rtol=1e-9)]
        lake, year = (tied[key].iloc[0] if tied[key].nunique() == 1 else None for key in ("lake", "year"))
        return f"{number(rate * per_cm)} {unit} a year ({fish.survey_name(lake, year) or 'several surveys'})"

    return f"Among the {fish.surveys:,} surveys, early growth runs from {where(slowest)} to {where(fastest)}."


def _two_sds(fish: Fish, covariate: str) -> float:
    if fish.reading is None:
        return 1.0
    return 2 * float(fish.reading.sheets["fish"].each_fish()[covariate].std())
