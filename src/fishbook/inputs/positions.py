"""Check the positions of lakes, and project them."""

from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer

from fishbook.inputs.problems import quote
from fishbook.inputs.sheet import Sheet

FARTHEST_KM = 50


def project(longitude: Any, latitude: Any, crs: str) -> np.ndarray:
    """Easting and northing in km, as two columns."""
    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return np.column_stack(transformer.transform(np.asarray(longitude), np.asarray(latitude))) / 1000


def local_projection(longitude: Any, latitude: Any) -> str:
    """An equidistant projection centred on some positions, anywhere on Earth."""
    centre = np.degrees(np.angle(np.exp(1j * np.radians(np.asarray(longitude))).mean()))
    return f"+proj=aeqd +lat_0={np.mean(latitude):.6f} +lon_0={centre:.6f} +datum=WGS84"


def check_positions(sheet: Sheet, *pairs: tuple[str, str]) -> tuple[str, str] | None:
    """The first pair of coordinate columns that the table has, if every lake has one believable position in them."""
    frame, before = sheet.frame, len(sheet.problems)
    pair = next((pair for pair in pairs if set(pair) <= set(frame)), None)
    if pair is None:
        for present, absent in [order for pair in pairs for order in (pair, pair[::-1]) if order[0] in frame]:
            sheet.refuse(
                f"Column {quote(sheet.matches[present].header)} has no {absent} to go with it. Add that, or "
                "remove both."
            )
        return None
    if pair == ("longitude", "latitude"):
        check_not_swapped(sheet)
    km_per_unit = 111 if "latitude" in pair else 1
    for name in pair:
        centre = frame.groupby("lake")[name].transform("median")
        blank = centre.isna() & ~frame.index.isin(sheet.refused.get(name, []))
        if blank.any():
            lakes = ", ".join(map(quote, frame.loc[blank, "lake"].unique()[:5]))
            sheet.refuse_rows(blank, name, f"is missing for {lakes}. Give each lake a position on at least one row.")
        stray = (frame[name] - centre).abs() * km_per_unit > FARTHEST_KM * (1 + (name == "longitude"))
        if stray.any() and len(sheet.problems) == before:
            sheet.refuse_rows(
                stray,
                name,
                "is far from the same lake's other rows. Correct it, or give different lakes different names.",
            )
    return pair if len(sheet.problems) == before and not frame[list(pair)].isna().all().any() else None


def check_not_swapped(sheet: Sheet) -> None:
    """Rows that are far from the rest, and would be among them with their two coordinates exchanged."""
    places: pd.DataFrame = sheet.frame[["latitude", "longitude"]]
    centre = places.drop_duplicates().median().to_numpy()
    as_given, exchanged = (np.hypot(*(places.to_numpy()[:, order] - centre).T) for order in ([0, 1], [1, 0]))
    swapped = pd.Series((as_given > 10) & (exchanged < as_given / 4), index=places.index)
    sheet.refuse_rows(swapped, "latitude", "latitude and longitude look swapped. Exchange them.")
    if np.isfinite(centre).all() and abs(centre[1]) <= 90:
        # Had both columns been exchanged, they would still be a place on Earth, so only the user can tell.
        latitude = f"{abs(centre[0]):.1f}°{'S' if centre[0] < 0 else 'N'}"
        longitude = f"{abs(centre[1]):.1f}°{'W' if centre[1] < 0 else 'E'}"
        sheet.notes.append(
            f"The positions are near {latitude}, {longitude}. If that is not where you fish, latitude and longitude "
            "may be swapped."
        )
