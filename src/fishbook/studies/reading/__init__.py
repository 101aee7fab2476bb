"""Read a user's files: grids, headers, values, units and dates."""
