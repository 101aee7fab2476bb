"""Source tables that were saved from R. Parsing one takes up to 15 seconds, so a build does it once."""

import warnings
from pathlib import Path

import pandas as pd
import rdata

from fishbook.caching import shared_between_notebooks
from fishbook.sources import catalogue, fetch


def r_table(file: str) -> pd.DataFrame:
    return _parse(fetch(file), catalogue()[file].sha256)


@shared_between_notebooks
def _parse(path: Path, _sha256: str) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        return rdata.read_rds(path) if path.suffix == ".rds" else next(iter(rdata.read_rda(path).values()))
