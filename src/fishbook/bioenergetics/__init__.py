"""Growth and food consumption from tags and ages, after van Poorten, Walters and Taylor (2012)."""
