"""The tables that the lessons read. A paper's is replaced by the simulated example if it cannot be had."""

import numpy as np
import pandas as pd

from fishbook.bioenergetics import simulate as bioenergetics
from fishbook.errors import SourceUnavailable
from fishbook.mark_recapture import paper as ferox
from fishbook.paths import DATA
from fishbook.spatial_growth import paper as walleye
from fishbook.stocking import simulate as stocking

KM_PER_DEGREE = 111


def make(name: str) -> pd.DataFrame:
    try:
        return _TABLES[name]()
    except SourceUnavailable:
        return _STAND_INS[name]().assign(stands_in_for=name)


def _ferox() -> pd.DataFrame:
    return ferox.field_record()[["fish", "year"]].assign(place="Loch Rannoch")


def _simulated_captures() -> pd.DataFrame:
    rows = pd.read_csv(DATA / "examples" / "mark-recapture" / "captures.csv", parse_dates=["date"])
    return rows[["fish"]].assign(year=rows["date"].dt.year, place="A simulated lake")


def _walleye() -> pd.DataFrame:
    fish = walleye.fish()
    assert fish.positions is not None
    x, y = fish.positions[fish.lake_idx].T
    rows = pd.DataFrame({"lake": fish.lake_idx, "year": fish.year, "age": fish.age, "length_cm": fish.length})
    return rows.assign(x_km=x, y_km=y, density=fish.covariates["density"], place="Alberta walleye")


def _simulated_lakes() -> pd.DataFrame:
    rows = pd.read_csv(DATA / "examples" / "spatial-growth" / "fish.csv")
    x = KM_PER_DEGREE * rows["longitude"] * np.cos(np.radians(rows["latitude"].mean()))
    kept = rows[["lake", "year", "age", "length_cm", "density"]]
    return kept.assign(x_km=x, y_km=KM_PER_DEGREE * rows["latitude"], place="Simulated lakes")


_TABLES = {
    "ferox": _ferox,
    "walleye": _walleye,
    "simulated-yearlings": stocking.yearling_trial,
    "simulated-trout": lambda: bioenergetics.aged_trout().ages[["age", "time", "length_mm"]],
    "simulated-temperature": lambda: bioenergetics.aged_trout().temperature.set_axis(["temperature_c"], axis=1),
}
_STAND_INS = {"ferox": _simulated_captures, "walleye": _simulated_lakes}
