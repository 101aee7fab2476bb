"""A user's tags, ages and temperatures: their columns, checks and report."""
