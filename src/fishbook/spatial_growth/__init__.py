"""Growth that varies over lakes and years, after Cahill and others (2020)."""
