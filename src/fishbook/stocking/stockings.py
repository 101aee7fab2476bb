"""Netted fish of known stockings, and lakes to plan for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Stockings:
    """In `fish`, `agdd` is in thousands of degree days and `years` is the calendar time in the lake.

    For a user's tables, `reading` tells how they were read, and `rows` has the label of each fish's row.
    """

    fish: pd.DataFrame | None = None
    lakes: pd.DataFrame | None = None
    reading: Any = None
    rows: np.ndarray | None = None

    def column(self, header: str) -> pd.Series:
        """Any column of numbers in a user's table of fish, under its own header, with a value for each of `fish`."""
        return self.reading.sheets["fish"].column(header, self.rows)


def summers_in_lake(fish: pd.DataFrame) -> pd.Series:
    return np.ceil(fish["years"] - 0.1).clip(lower=1)
