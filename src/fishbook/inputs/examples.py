"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.studies.examples import example_if_offline

__all__ = ["example_if_offline"]
