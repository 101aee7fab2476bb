"""Snorkel counts of age-1 trout, simulated at the size of the Lardeau survey."""

import numpy as np
import pandas as pd
import pymc as pm

from fishbook.inference.sampling import Sampler
from fishbook.recruitment import analysis, data, model, paper, priors, simulate, snorkel

TERMS = priors.TERMS["abundance"]
EFFICIENCY = ["bEfficiency", "bEfficiencyIndex", "bEfficiencyMarking", "bEfficiencyMarkingIndex"]
OUR_DATA, STAN_STARTS = None, 0.5

eggs = paper.eggs_at_published_values(paper.adults())
chain = analysis.fit(data.read(simulate.survey(eggs, simulate.Design(visits=3274), np.random.default_rng(1)).tables))
visits, trials = chain.visits(1), chain.trials(1)
idx = {name: pd.factorize(visits[name], sort=True)[0] for name in ("site", "year", "swimmer")}
log_searched = np.log(visits["site_length_m"] * visits["proportion"]).to_numpy()
design, trial_design = (
    np.column_stack([np.ones(len(rows)), rows["index"], rows["marking"], rows["index"] * rows["marking"]]).astype(float)
    for rows in (visits, trials.assign(marking=True))
)


def ours() -> Sampler:
    return Sampler(model.abundance(visits, trials), jitter=0.5)


def for_stan() -> dict:
    return {
        **{name: codes + 1 for name, codes in idx.items()},
        **{f"{name}s": codes.max() + 1 for name, codes in idx.items()},
        **{name: trials[name].to_numpy(dtype=int) for name in ("marked", "resighted")},
        "visits": len(visits),
        "designs": len(trials),
        "count": visits["count"].to_numpy(dtype=int),
        "log_searched": log_searched,
        "rkm": snorkel.rkm_powers(visits),
        "design": design,
        "trial_design": trial_design,
    }


def plain() -> pm.Model:
    with pm.Model(coords={name: range(codes.max() + 1) for name, codes in idx.items()}) as abundance:
        sd_site, sd_year, sd_swimmer = (
            pm.Uniform(name, 0, 5) for name in ("sDensitySite", "sDensityYear", "sEfficiencySwimmer")
        )
        site = sd_site * pm.Normal("of_site", dims="site")
        year = pm.Normal("of_year", pm.Normal("bDensity", 0, 2), sd_year, dims="year")
        swimmer = pm.Normal("of_swimmer", 0, sd_swimmer, dims="swimmer")
        efficiency = pm.math.stack([pm.Normal(name, 0, 5) for name in EFFICIENCY])
        along_river = snorkel.rkm_powers(visits) @ pm.Normal("bDensityRkm", 0, 2, shape=4)

        present = pm.math.exp(log_searched + along_river + site[idx["site"]] + year[idx["year"]])
        seen = pm.math.invlogit(design @ efficiency + swimmer[idx["swimmer"]])
        shape = pm.Gamma("sDispersion", 0.01, 0.01)
        pm.NegativeBinomial("count", mu=present * seen, alpha=shape, observed=visits["count"].to_numpy(dtype=int))
        marked, resighted = (trials[name].to_numpy(dtype=int) for name in ("marked", "resighted"))
        pm.Binomial("resighted", marked, logit_p=trial_design @ efficiency, observed=resighted)
    return abundance
