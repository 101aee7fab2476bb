"""A user's aged fish: their columns, checks and report."""
