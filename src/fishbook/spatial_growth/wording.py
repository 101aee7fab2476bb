"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

import pandas as pd

from fishbook.spatial_growth.results import GrowthFit
from fishbook.studies.spatial_growth.answer import LIMITS, of
from fishbook.studies.spatial_growth.report import GrowthReport

__all__ = ["LIMITS", "headline", "sentences"]


def headline(fitted: GrowthFit) -> pd.DataFrame:
    return pd.DataFrame(of(fitted).headline())


def sentences(fitted: GrowthFit) -> list[str]:
    report = GrowthReport()
    report.describe(fitted)
    return [report.in_short()]
