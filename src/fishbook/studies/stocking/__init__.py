"""A user's stocked fish and lakes: their columns, checks and report."""
