"""A user's counts, adults or broods: their columns, checks and report."""
