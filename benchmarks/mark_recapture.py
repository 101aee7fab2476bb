"""Effective draws per second on the ferox trout: the summed-out model beside the latent-state model in JAGS."""

import os
import sys
from pathlib import Path

import jags
import numpy as np
import pandas as pd

from fishbook.inference.convergence import effective_draws
from fishbook.inference.sampling import Sampler
from fishbook.mark_recapture import model, paper, simulate

TERMS = ["S", "p", "psi", "rho1"]
ITERATIONS = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
os.environ["FISHBOOK_JOBS"] = "1"

captures, size = paper.captures(), paper.AUGMENTED_SIZE
sampler = Sampler(model.jolly_seber(captures, size, "as-published"), correlated=True)
fit = sampler.sample("as-published", "paper", seed=1)
means = {term: fit.draws(term).mean() for term in TERMS}

# JAGS starts near the posterior: at our means, with simulated lives that are consistent with the captures.
rng, years = np.random.default_rng(1), len(captures.years)
entry = fit.draws("entry").mean(axis=0)
lives, seen = simulate.population(300_000, entry / entry.sum(), means["S"], means["p"], rng)
lives[rng.random(len(lives)) > entry.sum()] = False
real = rng.random(len(lives)) < means["psi"]
seen &= lives & real[:, None]
caught = np.zeros((size, years), dtype=bool)
caught[: captures.fish] = captures.histories.repeat(captures.counts, axis=0)
chosen = [rng.choice(np.flatnonzero(real & lives[:, history].all(axis=1))) for history in caught[: captures.fish]]
chosen += list(rng.choice(np.flatnonzero(~seen.any(axis=1)), size - captures.fish))
draws, seconds = jags.run(
    Path(__file__).with_suffix(".bug"),
    {"M": size, "T": years, "caught": caught},
    {**means, "alive": lives[chosen], "real": real[chosen]},
    TERMS,
    burn_in=ITERATIONS // 10,
    iterations=ITERATIONS,
)

table = pd.DataFrame(
    {
        "our mean": means,
        "JAGS mean": {term: draws[term].mean() for term in TERMS},
        "our ESS": {term: effective_draws(fit.posterior[term].to_numpy()) for term in TERMS},
        "JAGS ESS": {term: effective_draws(draws[term][None]) for term in TERMS},
    }
)
ours, theirs = table["our ESS"].min() / fit.seconds, table["JAGS ESS"].min() / seconds["sampling"]
print(table.round(3))
print(f"fishbook: compile {sampler.compile_seconds:.1f} s, tuning and sampling {fit.seconds:.2f} s, {ours:.0f} ESS/s")
print(f"JAGS: compile {seconds['compile']:.1f} s, sampling {seconds['sampling']:.0f} s, {theirs:.4f} ESS/s")
print(f"Ratio on the worst parameter, one core each: {ours / theirs:,.0f}")
