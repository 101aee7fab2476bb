"""Model 15 beside the fish-level model in JAGS, on one core; then all 17 models on two.

Give `jags` or `all` for one part.
"""

import os
import sys
import time
from pathlib import Path

import jags
import numpy as np
import pandas as pd

from fishbook.inference.convergence import effective_draws
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import scalars
from fishbook.stocking import analysis, model, paper
from fishbook.stocking.design import MODELS, Design, family

ITERATIONS = 6000
SHARED = ["linf", "K", "sd_linf", "sd_K", "sigma"]


def beside_jags() -> None:
    os.environ["FISHBOOK_JOBS"] = "1"
    design = Design(paper.simulated_fish()[0].fish)
    sampler = Sampler(model.growth(design), correlated=True, jitter=0.2)
    fit = sampler.sample("model-15", "standard", 1, design.switches(MODELS[15]))
    names = [name for name in design.covariates if family(name) in MODELS[15]]
    ours = scalars(fit.posterior, SHARED) | {
        name: fit.posterior["effect"].sel(coefficient=name).to_numpy() for name in names
    }

    fish, place = design.fish, {name: number for number, name in enumerate(names, 2)}
    covariates = design.coding.covariates(fish)
    categories = {"stage": "life_stage", "strain": "strain", "ploidy": "ploidy", "density": "life_stage"}
    data = {term: [place.get(f"{term}[{level}]", 1) for level in fish[column]] for term, column in categories.items()}
    data |= {
        "map": place["map"],
        "other_density": place["other_density"],
        "rain": covariates["map"],
        "others": covariates["other_density"],
    }
    data |= {
        "excess": covariates.filter(regex="^density").sum(axis=1),
        "agdd": fish["agdd"],
        "stocked": fish["stocking_length_cm"],
    }
    data |= {
        "cm": fish["length_cm"],
        "lake": design.lake_idx[design.group_idx] + 1,
        "fish": len(fish),
        "lakes": len(design.lakes),
    }
    data |= {
        "coefficients": len(names) + 1,
        "prior_sd": [1, *(model.PRIORS[family(name)].parse()[1]["sigma"] for name in names)],
    }
    start = {name: fit.draws(name)[-1] for name in [*SHARED, "lake_K", "lake_linf"]} | {
        "effect": [np.nan, *(ours[name][-1, -1] for name in names)]
    }
    draws, seconds = jags.run(
        Path(__file__).with_suffix(".bug"), data, start, [*SHARED, "effect"], ITERATIONS // 10, ITERATIONS
    )
    theirs = {name: draws[f"effect[{place[name]}]" if name in place else name] for name in ours}

    rows = {
        name: (
            ours[name].mean(),
            theirs[name].mean(),
            ours[name].std(),
            theirs[name].std(),
            effective_draws(ours[name]),
            effective_draws(theirs[name][None]),
        )
        for name in ours
    }
    table = pd.DataFrame(rows, index=["our mean", "JAGS mean", "our sd", "JAGS sd", "our ESS", "JAGS ESS"]).T
    table["gap in MC errors"] = (table["our mean"] - table["JAGS mean"]) / (
        table["our sd"] * np.sqrt(1 / table["our ESS"] + 1 / table["JAGS ESS"])
    )
    our_rate, their_rate = table["our ESS"].min() / fit.seconds, table["JAGS ESS"].min() / seconds["sampling"]
    print(table.round(3).to_string())
    print(
        f"fishbook: compile {sampler.compile_seconds:.1f} s, tuning and sampling {fit.seconds:.1f} s, "
        f"{our_rate:.0f} ESS/s"
    )
    print(f"JAGS: compile {seconds['compile']:.1f} s, sampling {seconds['sampling']:.0f} s, {their_rate:.3f} ESS/s")
    print(f"Ratio on the worst parameter: {our_rate / their_rate:,.0f}")


def all_models() -> None:
    os.environ["FISHBOOK_JOBS"] = "2"
    stockings, started = paper.simulated_fish()[0], time.perf_counter()
    fits = analysis.fit(stockings)
    print(
        f"{sum(fit.converged for fit in fits.values())} of {len(fits)} models converged in "
        f"{time.perf_counter() - started:.0f} s"
    )


if __name__ == "__main__":
    parts = {"jags": beside_jags, "all": all_models}
    for name in sys.argv[1:] or parts:
        parts[name]()
