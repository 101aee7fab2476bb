"""Growth of stocked trout, and how many to stock, after Varkey and others (2018)."""
