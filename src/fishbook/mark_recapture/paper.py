"""What belongs to the paper alone: its field record, its maps' outlines and the numbers of its Discussion."""

import numpy as np
import pandas as pd
import shapefile

from fishbook.display import maps
from fishbook.inference.fit import Fit
from fishbook.inputs.sources import fetch
from fishbook.inputs.values import degrees
from fishbook.mark_recapture.captures import Captures

AUGMENTED_SIZE = 1000
NATIONAL_GRID = "EPSG:27700"
POWER_STATION_KM = (252.9, 758.2)
LOCH_HECTARES, SHALLOW_HECTARES = 1900, 300
DAYS, HOURS, RODS = 10, 10, 3
EFFORT = DAYS * HOURS * RODS / LOCH_HECTARES
BULL_TROUT_CATCHABILITY = 0.07


def field_record() -> pd.DataFrame:
    """The group's own captures of undeformed fish, repeats within a year included."""
    record = pd.read_csv(fetch("ranmrdata/ferox.csv"), parse_dates=["Date"]).sort_values("Date")
    record = record[(record["Group"] == "ferox85") & (record["Deformed"] == "no")]
    year = record["Date"].dt.year
    first = record.assign(year=year).groupby("FishID")[["Age", "year"]].transform("first")
    position = record["Position"].str.extract(r"(N.*) (W.*)").map(degrees)
    columns = {
        "fish": record["FishID"],
        "year": year,
        "length_mm": record["Length"] * 10,
        # The authors took a kilogram to be 2.2 lb.
        "mass_kg": (record["Weightlb"] + record["Weightoz"] / 16) / 2.2,
        "age": record["Age"].fillna(first["Age"] + year - first["year"]),
        "latitude": position[0],
        "longitude": position[1],
    }
    return pd.DataFrame(columns)


def captures() -> Captures:
    return Captures.from_encounters(field_record().drop_duplicates(["fish", "year"]))


def shoreline() -> list[np.ndarray]:
    parts = {kind: fetch(f"ranmrdata/LochRannoch.{kind}") for kind in ("shp", "shx", "dbf")}
    with shapefile.Reader(str(parts["shp"])) as reader:
        shape = reader.shape(0)
    return np.split(np.array(shape.points), list(shape.parts[1:]))


def britain_and_ireland() -> list[np.ndarray]:
    rings = maps.outlines(fetch("natural-earth/ne_50m_land.json"))
    return [ring for ring in rings if np.all((ring > (-11, 49)) & (ring < (2, 61)))]


def discussion(fitted: Fit) -> dict[str, np.ndarray]:
    """Draws of the quantities that the paper derives from its point estimates."""
    latest, catchability = fitted.draws("N")[:, -1], -np.log1p(-fitted.draws("p")) / EFFORT
    return {
        "density (fish/ha)": latest / LOCH_HECTARES,
        "density without the shallows (fish/ha)": latest / (LOCH_HECTARES - SHALLOW_HECTARES),
        "exploitation rate": fitted.draws("p"),
        "catchability": catchability,
        "catchability relative to bull trout": catchability / BULL_TROUT_CATCHABILITY,
        "annual mortality": 1 - fitted.draws("S"),
        "effective population size": latest / 4,
    }


def published_sds(sd: dict[str, float]) -> dict[str, float]:
    """The SDs of those quantities, from the published SDs of S, p and the last abundance."""
    latest, catchability = sd["N[2009]"], sd["p"] / EFFORT
    return {
        "density (fish/ha)": latest / LOCH_HECTARES,
        "density without the shallows (fish/ha)": latest / (LOCH_HECTARES - SHALLOW_HECTARES),
        "exploitation rate": sd["p"],
        "catchability": catchability,
        "catchability relative to bull trout": catchability / BULL_TROUT_CATCHABILITY,
        "annual mortality": sd["S"],
        "effective population size": latest / 4,
    }
