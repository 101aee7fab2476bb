"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.studies.reading.text import counted

__all__ = ["counted"]
