"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.classroom.lessons import diagram

__all__ = ["diagram"]
