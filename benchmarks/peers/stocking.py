"""Model 15 of the stocking paper, on the book's simulated trout."""

import numpy as np
import pymc as pm

from fishbook.inference.sampling import Sampler
from fishbook.stocking import model, paper
from fishbook.stocking.design import MODELS, Design, family

TERMS = ["linf", "K", "sd_linf", "sd_K", "sigma", "effect"]

design = Design(paper.simulated_fish()[0].fish)
OUR_DATA = design.switches(MODELS[15])
used = OUR_DATA["on"] == 1
prior_sd = [model.PRIORS[family(name)].parse()[1]["sigma"] for name in design.covariates.columns[used]]
of_K, of_linf, metabolism, on_crowding = (
    design.acting_on(place)[:, used] for place in ("K", "linf", "metabolism", "denominator")
)
on_K, on_linf = of_K + metabolism, of_linf - metabolism
count, mean_cm, stocked, agdd = design.groups[["count", "mean", "stocking_length_cm", "agdd"]].to_numpy(dtype=float).T

# From random starts, Stan's chains stick in a false mode with tiny fish. These are a biologist's first guess.
STAN_STARTS = {"linf": 55, "K": 0.3, "sd_linf": 0.15, "sd_K": 0.3, "sigma": 5, "effect": np.zeros(used.sum())}
STAN_STARTS |= {"lake_linf": np.full(len(design.lakes), 55.0), "lake_K": np.full(len(design.lakes), 0.3)}


def ours() -> Sampler:
    return Sampler(model.growth(design), jitter=0.2)


def for_stan() -> dict:
    return {
        "groups": len(count),
        "lakes": len(design.lakes),
        "coefficients": used.sum(),
        "lake": design.lake_idx + 1,
        "count": count,
        "mean_cm": mean_cm,
        "stocked": stocked,
        "agdd": agdd,
        "within": design.within,
        "on_K": on_K,
        "on_linf": on_linf,
        "on_crowding": on_crowding,
        "prior_sd": prior_sd,
    }


def plain() -> pm.Model:
    with pm.Model(coords={"lake": design.lakes}) as growth:
        linf, sd_linf = pm.LogNormal("linf", 4, 0.7), pm.LogNormal("sd_linf", -1.8, 0.7)
        K, sd_K = pm.Beta("K", 2, 3), pm.Beta("sd_K", 2, 4)
        lake_linf = pm.LogNormal("lake_linf", pm.math.log(linf), sd_linf, dims="lake")
        lake_K = pm.Beta("lake_K", mu=K, nu=1 / (sd_K**2 * K * (1 - K)), dims="lake")
        effect = pm.Normal("effect", 0, np.array(prior_sd))

        left = pm.math.exp(-lake_K[design.lake_idx] * pm.math.exp(on_K @ effect) * agdd)
        crowding = pm.math.maximum(1 + on_crowding @ effect, model.SMALLEST_DENOMINATOR)
        limit = lake_linf[design.lake_idx] * pm.math.exp(on_linf @ effect) / crowding
        expected = (limit + (stocked - limit) * left)[design.group_idx]
        pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=design.fish["length_cm"].to_numpy())
    return growth
