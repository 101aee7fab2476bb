"""Spoil a study's ages, to see what misreading them does to a fit."""

from dataclasses import replace

import numpy as np

from fishbook.bioenergetics.lakes import Lakes


def misread(lakes: Lakes, accuracy: float, rng: np.random.Generator) -> Lakes:
    """Ages as a reader might give them: right with some probability, and otherwise out by a year, or sometimes two."""
    wrong = (rng.random(len(lakes.ages)) > accuracy) * rng.choice(
        [-2, -1, 1, 2], len(lakes.ages), p=[0.1, 0.4, 0.4, 0.1]
    )
    age = lakes.ages["age"]
    return replace(lakes, ages=lakes.ages.assign(age=(age + wrong * (age > 0)).clip(np.minimum(age, 1), 7)))
