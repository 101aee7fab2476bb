"""What belongs to the paper alone: the province's stocked lakes, their climate, and assessments simulated on them."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.interpolate import RBFInterpolator

from fishbook.display import maps, style
from fishbook.projections import project
from fishbook.r_files import r_table
from fishbook.sources import fetch
from fishbook.stocking import simulate
from fishbook.stocking.stockings import Stockings

ALBERS = "EPSG:3005"
ASSESSMENTS, LAKES_FITTED, LAKES_HELD_OUT = 142, 91, 60
# The paper gives neither. That spread among lakes gives about its hold-out error.
OLDEST, SD_LINF = 4, 0.1
# The few fish that are shorter would slip through the finest mesh.
SHORTEST_NETTED_CM = 12
# A kilometre of height counts as much as this many across the map.
HEIGHT_WEIGHT, SMOOTHING_KM = 100, 10
# The province's fisheries management regions, under the paper's names for parts of it.
REGIONS = {
    **dict.fromkeys(["1", "2"], "coast"),
    **dict.fromkeys(["3", "5", "8"], "south-central"),
    "4": "south-east",
    **dict.fromkeys(["6", "7a", "7b"], "north"),
}
# Longitude and latitude.
TOWNS = {
    "Vancouver": (-123.12, 49.28),
    "Victoria": (-123.37, 48.43),
    "Kamloops": (-120.33, 50.67),
    "Kelowna": (-119.50, 49.89),
    "Cranbrook": (-115.77, 49.51),
    "Prince George": (-122.75, 53.92),
}


def _climate() -> tuple[np.ndarray, pd.DataFrame]:
    normals = pd.read_csv(fetch("bec-explorer/BEC10centroid_Normal_1981_2010MSY.csv"))
    values = pd.DataFrame({"gdd": normals["DD5"], "log_map": np.log(normals["MAP"]), "mat": normals["MAT"]})
    return _places(normals["Longitude"], normals["Latitude"], normals["Elevation"]), values


def _places(longitude: pd.Series, latitude: pd.Series, elevation_m: pd.Series) -> np.ndarray:
    return np.column_stack([project(longitude, latitude, ALBERS), elevation_m / 1000 * HEIGHT_WEIGHT])


def _interpolate(known: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """A linear trend in position and height, plus a smooth surface through what is left."""
    return RBFInterpolator(known, values, kernel="linear", degree=1, smoothing=SMOOTHING_KM)(wanted)


def climate_errors() -> pd.DataFrame:
    """How well each climate point is predicted from all the others."""
    places, values = _climate()
    others = ~np.eye(len(places), dtype=bool)
    errors = values - np.vstack([_interpolate(places[rest], values.to_numpy()[rest], places[~rest]) for rest in others])
    table = pd.DataFrame(
        {"RMSE": np.sqrt((errors**2).mean()), "variance explained": 1 - (errors**2).mean() / values.var()}
    )
    return (
        table.set_axis(["Degree days", "Log precipitation", "Air temperature (°C)"])
        .rename_axis("variable")
        .reset_index()
    )


def lakes() -> pd.DataFrame:
    record = r_table("DP2R/Lakes.rda")
    record = record[
        (record["waterbody_type"] == "LK").fillna(False) & record["allow_release"].fillna(False)
    ].reset_index(drop=True)
    places = _places(*(record[name].astype(float) for name in ("longitude", "latitude", "elevation_m")))
    known, values = _climate()
    gdd, log_map, mat = _interpolate(known, values.to_numpy(), places).T
    table = {
        "lake": record["WBID"].astype(str),
        "latitude": record["latitude"],
        "elevation_m": record["elevation_m"].astype(float),
        "region": record["region_code"].astype(str).map(REGIONS),
        "x_km": places[:, 0],
        "y_km": places[:, 1],
    }
    return pd.DataFrame(table).assign(gdd=gdd.round(), map_mm=np.exp(log_map).round(), mat=mat.round(1))


def draw_lakes(axes: Axes, lakes: pd.DataFrame, classes: dict[str, tuple[np.ndarray, str]], size: float) -> None:
    """The province, and a colour for each class of its lakes. Later classes are drawn on top."""
    maps.draw_outlines(axes, maps.provinces(name="British Columbia"), ALBERS)
    for label, (rows, color) in classes.items():
        axes.scatter(lakes["x_km"][rows], lakes["y_km"][rows], s=size, color=color, linewidth=0, label=label)


def draw_towns(axes: Axes, offsets_km: dict[str, tuple[float, float]]) -> None:
    """Each town's name stands so far east and north of it, where it finds room."""
    longitude, latitude = np.transpose([TOWNS[name] for name in offsets_km])
    places = project(longitude, latitude, ALBERS)
    axes.plot(*places.T, "^", color=style.RED, markeredgecolor="white", markersize=8, label="Town")
    for (name, offset), place in zip(offsets_km.items(), places, strict=True):
        line = {"arrowstyle": "-", "color": style.RED, "linewidth": 0.7}
        axes.annotate(name, place, place + offset, ha="center", size=9, arrowprops=line)


def sampled_lakes(every: pd.DataFrame) -> pd.DataFrame:
    """A random choice from the drier half, the fitted lakes first. The paper's own are not listed."""
    drier = every[every["map_mm"] <= every["map_mm"].median()]
    return drier.drop_duplicates("lake").sample(LAKES_FITTED + LAKES_HELD_OUT, random_state=1)


def simulated_fish() -> tuple[Stockings, Stockings]:
    """The assessments to fit, and the sparse ones to hold out."""
    rng, chosen = np.random.default_rng(1), sampled_lakes(lakes())
    mean = chosen["map_mm"].head(LAKES_FITTED).mean()
    assess = partial(simulate.assessments, rng=rng, mean_map_mm=mean, oldest=OLDEST, sd_linf=SD_LINF)
    fitted = assess(chosen.head(LAKES_FITTED), ASSESSMENTS)
    held_out = assess(chosen.tail(LAKES_HELD_OUT), LAKES_HELD_OUT, sparse=True)
    return _netted(fitted), _netted(held_out)


def _netted(fish: pd.DataFrame) -> Stockings:
    return simulate.as_stockings(fish[fish["length_cm"] >= SHORTEST_NETTED_CM])
