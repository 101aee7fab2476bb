"""Check the positions of lakes."""

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import ignoring
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import quote, some

HALF_THE_EARTH_KM, KM_PER_DEGREE = 20_040, 111
# How far a row may be from its lake's centre. Longitude is allowed twice as much, as its degrees are shorter.
FARTHEST_KM = 50
# On a projected grid, 0, 0 is no real place if the other lakes are this many times their own extent from it.
FAR_FROM_ORIGIN = 2
# A row looks swapped if it is this many degrees from the rest, and an exchange brings it this many times nearer.
SWAPPED_DEGREES, SWAPPED_NEARER = 10, 4


def check_positions(sheet: Sheet, *pairs: tuple[str, str]) -> tuple[str, str] | None:
    """The first pair of coordinate columns that the table has. Afterwards a lake has one position, or none."""
    frame = sheet.frame
    pair = next((pair for pair in pairs if set(pair) <= set(frame)), None)
    if pair is None:
        for present, absent in [order for pair in pairs for order in (pair, pair[::-1]) if order[0] in frame]:
            header = sheet.header(present)
            sheet.refuse(f"Column {quote(header)} has no {absent} to go with it. Add that.", [ignoring(header)])
        return None
    names, before = list(pair), len(sheet.problems)
    zero = (frame[names] == 0).all(axis=1)
    # Zero is an ordinary place on a local grid, but not when the other lakes are all far from it.
    others = frame.loc[~zero, names]
    if "latitude" in pair or np.hypot(*others.median()) > FAR_FROM_ORIGIN * np.hypot(*(others.max() - others.min())):
        lakes = some(list(map(quote, frame.loc[zero, "lake"].unique())))
        sheet.warn_rows(zero, pair[0], f"0, 0 is taken to mean that the position of {lakes} is unknown.")
        frame.loc[zero, names] = np.nan
    if "latitude" in pair:
        check_not_swapped(sheet)
    elif frame[names].abs().max().max() > HALF_THE_EARTH_KM:
        frame[names] /= 1000
        headers = " and ".join(quote(sheet.header(name)) for name in pair)
        sheet.warnings.append(f"{headers} are too large to be kilometres on Earth, so they were read as metres.")
    km_per_unit = KM_PER_DEGREE if "latitude" in pair else 1
    for name in pair:
        centre = frame.groupby("lake")[name].transform("median")
        farthest = 2 * FARTHEST_KM if name == "longitude" else FARTHEST_KM
        stray = (frame[name] - centre).abs() * km_per_unit > farthest
        if len(sheet.problems) == before:
            remedy = "Correct it, or give different lakes different names."
            sheet.refuse_rows(stray, name, f"is far from the same lake's other rows. {remedy}")
        frame[name] = centre
    return pair if len(sheet.problems) == before else None


def check_not_swapped(sheet: Sheet) -> None:
    """Rows that are far from the rest, and would be among them with their two coordinates exchanged."""
    places: pd.DataFrame = sheet.frame[["latitude", "longitude"]]
    centre = places.drop_duplicates().median().to_numpy()
    as_given, exchanged = (np.hypot(*(places.to_numpy()[:, order] - centre).T) for order in ([0, 1], [1, 0]))
    swapped = pd.Series((as_given > SWAPPED_DEGREES) & (exchanged < as_given / SWAPPED_NEARER), index=places.index)
    sheet.refuse_rows(swapped, "latitude", "latitude and longitude look swapped. Exchange them.")
    if np.isfinite(centre).all() and abs(centre[1]) <= 90:
        # Had both columns been exchanged, they would still be a place on Earth, so only the user can tell.
        latitude = f"{abs(centre[0]):.1f}°{'S' if centre[0] < 0 else 'N'}"
        longitude = f"{abs(centre[1]):.1f}°{'W' if centre[1] < 0 else 'E'}"
        sheet.notes.append(
            f"The positions are near {latitude}, {longitude}. If that is not where you fish, latitude and longitude "
            "may be swapped."
        )
