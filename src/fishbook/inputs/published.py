"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from fishbook.published import published

__all__ = ["published"]
