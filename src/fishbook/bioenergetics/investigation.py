"""Look for why a refit to the public trout does not give the author's estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, simulate
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import Interpretation
from fishbook.bioenergetics.population import Rates


def misread(lakes: Lakes, accuracy: float, rng: np.random.Generator) -> Lakes:
    """Ages as a reader might give them: right with some probability, and otherwise out by a year, or sometimes two."""
    wrong = (rng.random(len(lakes.ages)) > accuracy) * rng.choice(
        [-2, -1, 1, 2], len(lakes.ages), p=[0.1, 0.4, 0.4, 0.1]
    )
    age = lakes.ages["age"]
    return replace(lakes, ages=lakes.ages.assign(age=(age + wrong * (age > 0)).clip(np.minimum(age, 1), 7)))


def refits(trout: Lakes, stored: Rates, seed: int = 1) -> pd.DataFrame:
    """A row per attempt, with how close its lake-year consumptions come to the stored ones."""
    rng, ages = np.random.default_rng(seed), trout.ages
    ours, summed, theirs = (
        Interpretation(),
        Interpretation(published_errors=True),
        Interpretation(published_errors=True, best_age=True),
    )
    simulated = simulate.lengths(trout, analysis.population_of(trout), stored, 5, 0.15, rng)
    attempts = {
        ("simulated", "errors estimated"): (ours, simulated),
        ("simulated", "the paper's likelihood"): (theirs, simulated),
        ("simulated", "errors estimated, ages 41% right"): (ours, misread(simulated, 0.41, rng)),
        ("real", "the paper's likelihood"): (theirs, trout),
        ("real", "the paper's errors, age summed out"): (summed, trout),
        ("real", "errors estimated"): (ours, trout),
        ("real", "errors estimated, without ages 0 and 7"): (
            ours,
            replace(trout, ages=ages[ages["age"].between(1, 6)]),
        ),
        ("real", "errors estimated, a year added to ages"): (
            ours,
            replace(trout, ages=ages.assign(age=ages["age"] + 1)),
        ),
        ("real", "errors estimated, tags alone"): (ours, replace(trout, ages=ages.head(0))),
    }
    rows = []
    for (fish, label), (interpretation, lakes) in attempts.items():
        growth = analysis.fit_as(interpretation, lakes, seed=seed)
        consumption = np.median(growth.consumption(), axis=0)
        rates = {name: np.median(growth.fit.draws(name)) for name in ("m", "Qc")}
        agreement = {
            "ratio": np.median(consumption / stored.consumption),
            "correlation": np.corrcoef(consumption, stored.consumption)[0, 1],
        }
        rows.append(
            {"fish": fish, "fit": label, **rates, **agreement, "mode found": "yes" if growth.fit.converged else "no"}
        )
    return pd.DataFrame(rows)
