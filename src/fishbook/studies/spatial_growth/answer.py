"""What a growth fit answers, in the names and units of the user's table."""

import numpy as np
import pandas as pd

from fishbook.display.tables import number
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.results import GrowthFit
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.spatial_growth.lengths import LENGTHS_CM

LIMITS = ["estimate", "lower", "upper"]
# From a fish that takes centuries to reach its size to one that takes weeks.
PLAUSIBLE_K = (0.002, 20)


def of(fitted: GrowthFit, fish: Fish | None = None) -> Answer:
    """`fish` are those that were read, if only some of them were fitted."""
    fish, rows = fish or fitted.fish, fitted.estimates().set_index("term").drop(columns="model")
    unit, per_cm = fish.unit

    def quantity(term: str, name: str, unit: str, row: pd.Series, label: str = "") -> Quantity:
        return Quantity.from_row(fitted.name, term, name, unit, row, label)

    rate = f"{unit} a year"
    found = Answer(
        linf=quantity("linf", "L-infinity", unit, per_cm * rows.loc["linf"], f"L-infinity ({unit})").within(
            *(per_cm * np.array(LENGTHS_CM))
        ),
        omega0=quantity(
            "omega0", "the early growth rate", rate, per_cm * rows.loc["omega0"], f"Early growth rate ({rate})"
        ),
        K=quantity("K", "K", "per year", rows.loc["K"], "K (per year)").within(*PLAUSIBLE_K),
    )
    for sex in ("female", "male") if fitted.fish.female is not None else ():
        found[sex] = quantity(f"linf[{sex}]", f"L-infinity of {sex}s", unit, per_cm * rows.loc[f"linf[{sex}]"])
    for position, (name, scaled) in enumerate(fitted.fish.covariates.items()):
        per_unit, rise = rows.loc[name] / _two_sds(fish, name), 2 * scaled.std(ddof=1) * _two_sds(fish, name)
        spoken = f"the change in early growth for a rise of {number(rise)} in {name}"
        found[f"effect of {name}"] = quantity(f"percent_change[{name}]", spoken, "%", _percent(rise * per_unit))
        if position == 0:
            # Groups are compared per unit, because a covariate's standard deviation differs among them.
            spoken = f"change in early growth per unit of {name}"
            label = f"{spoken[0].upper()}{spoken[1:]} (%)"
            found["per unit"] = quantity(f"percent_per_unit[{name}]", f"the {spoken}", "%", _percent(per_unit), label)
    return found


def _percent(on_log_scale: pd.Series) -> pd.Series:
    percent = 100 * np.expm1(on_log_scale)
    percent["sd"] = 100 * np.exp(on_log_scale["estimate"]) * on_log_scale["sd"]
    return percent


def _two_sds(fish: Fish, covariate: str) -> float:
    if fish.reading is None:
        return 1.0
    return 2 * float(fish.reading.sheets["fish"].each_fish()[covariate].std())
