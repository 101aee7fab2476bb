"""Correct the lengths that observers judge by eye, and sort the fish into ages by them."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import jensenshannon

BIN, SMOOTHING, LARGEST_SHIFT = 0.01, 0.05, 0.4
FEWEST_FISH = 30


def distribution(length: pd.Series) -> np.ndarray:
    """A histogram of log length. It is smoothed because observers round, and a rounded peak cannot slide."""
    counts = np.histogram(np.log(length), np.arange(0, 10, BIN))[0].astype(float)
    return gaussian_filter1d(counts, SMOOTHING / BIN) / counts.sum()


def corrections(lengths: pd.DataFrame) -> pd.DataFrame:
    """For each observer and year, the factor that brings their lengths closest to everyone's, and the divergence left.

    Measured fish, and observers with too few fish to judge, keep a factor of 1.
    """
    rows = []
    for year, fish in lengths.groupby("year"):
        everyone = distribution(fish["length_mm"])
        for observer, own in fish.groupby("observer")["length_mm"]:
            free = len(own) >= FEWEST_FISH and observer.casefold() != "measured"
            reach = round(LARGEST_SHIFT / BIN) * free
            shifts, theirs = np.arange(-reach, reach + 1), distribution(own)
            divergence = (
                jensenshannon(np.array([np.roll(theirs, shift) for shift in shifts]), everyone[None], base=2, axis=1)
                ** 2
            )
            best = np.nan_to_num(divergence).argmin()
            rows.append((year, observer, len(own), np.exp(shifts[best] * BIN), np.nan_to_num(divergence[best])))
    return pd.DataFrame(rows, columns=["year", "observer", "fish", "correction", "divergence"])


def corrected(lengths: pd.DataFrame, age1_max_mm: float) -> pd.DataFrame:
    """Adds the corrected length, and the age: 1, 2, or 0 for a fish too long to be either."""
    fish = lengths.merge(corrections(lengths)[["year", "observer", "correction"]])
    length = fish["length_mm"] * fish["correction"]
    return fish.assign(corrected_mm=length, age=np.select([length <= age1_max_mm, length <= 2 * age1_max_mm], [1, 2]))


def count_by_visit(counts: pd.DataFrame, fish: pd.DataFrame) -> pd.DataFrame:
    tallies = {
        f"age{age}": counts["visit"].map(fish.loc[fish["age"] == age, "visit"].value_counts()).fillna(0)
        for age in (1, 2)
    }
    return counts.assign(**tallies)
