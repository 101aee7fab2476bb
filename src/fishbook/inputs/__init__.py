"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""
