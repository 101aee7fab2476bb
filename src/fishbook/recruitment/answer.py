"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

import numpy as np
import pandas as pd

from fishbook.recruitment.analysis import Chain
from fishbook.studies.answer import Quantity
from fishbook.studies.recruitment.answer import fits, of, stage, units
from fishbook.studies.recruitment.chain_report import ChainReport

__all__ = ["fits", "headline", "sentences", "stage", "stated", "units"]


def headline(chain: Chain) -> pd.DataFrame:
    return pd.DataFrame(of(chain).headline())


def sentences(chain: Chain) -> list[str]:
    report = ChainReport()
    report.describe(chain)
    return [report.in_short()]


def stated(draws: np.ndarray, unit: str = "") -> str:
    return str(Quantity.from_draws("", "", "", unit, draws))
