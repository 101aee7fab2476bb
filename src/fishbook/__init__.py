"""Inland-fisheries papers recomputed in Python."""
