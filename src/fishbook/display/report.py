"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.released.pages import Report

__all__ = ["Report"]
