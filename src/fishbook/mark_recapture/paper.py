"""What belongs to the paper alone: its field record and the outline of its loch."""

import numpy as np
import pandas as pd
import shapefile

from fishbook.mark_recapture.captures import Captures
from fishbook.sources import fetch

AUGMENTED_SIZE = 1000
NATIONAL_GRID = "EPSG:27700"
POWER_STATION_KM = (252.9, 758.2)


def field_record() -> pd.DataFrame:
    """The group's own captures of undeformed fish, repeats within a year included."""
    record = pd.read_csv(fetch("ranmrdata/ferox.csv"), parse_dates=["Date"]).sort_values("Date")
    record = record[(record["Group"] == "ferox85") & (record["Deformed"] == "no")]
    year = record["Date"].dt.year
    first = record.assign(year=year).groupby("FishID")[["Age", "year"]].transform("first")
    # Degrees north and their minutes, then degrees west and theirs.
    position = record["Position"].str.extract(r"N\D*(\d+)\D+([\d.]+)\D*W\D*(\d+)\D+([\d.]+)").astype(float)
    columns = {
        "fish": record["FishID"],
        "year": year,
        "length_mm": record["Length"] * 10,
        # The authors took a kilogram to be 2.2 lb.
        "mass_kg": (record["Weightlb"] + record["Weightoz"] / 16) / 2.2,
        "age": record["Age"].fillna(first["Age"] + year - first["year"]),
        "latitude": position[0] + position[1] / 60,
        "longitude": -(position[2] + position[3] / 60),
    }
    return pd.DataFrame(columns)


def captures() -> Captures:
    return Captures.from_encounters(field_record().drop_duplicates(["fish", "year"]))


def shoreline() -> list[np.ndarray]:
    parts = {kind: fetch(f"ranmrdata/LochRannoch.{kind}") for kind in ("shp", "shx", "dbf")}
    with shapefile.Reader(str(parts["shp"])) as reader:
        shape = reader.shape(0)
    return np.split(np.array(shape.points), list(shape.parts[1:]))
