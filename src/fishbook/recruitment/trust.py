"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.studies.recruitment.checks import findings, of_survival

__all__ = ["findings", "of_survival"]
