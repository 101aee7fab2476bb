"""From snorkel counts and spawners to a limit reference point, after Thorley and Amies-Galonski (2020)."""
