"""Abundance, survival and capture probability from tagged fish, after Thorne, MacDonald and Thorley."""
