"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.studies.spatial_growth.checks import cautions, findings

__all__ = ["cautions", "findings"]
