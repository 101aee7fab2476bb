"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np
import pandas as pd

from fishbook.inputs.published import published
from fishbook.recruitment import analysis as recruitment
from fishbook.recruitment import data as recruitment_data
from fishbook.recruitment import simulate as recruitment_simulate


def abundance_and_recruitment(rng: np.random.Generator, seed: int) -> tuple:
    """The age-1 totals go on into the Beverton-Holt fit, as in the chain. The eggs are taken as known."""
    eggs = pd.Series(rng.lognormal(np.log(700_000), 1.2, 18), range(2004, 2022))
    survey = recruitment_simulate.survey(eggs, recruitment_simulate.Design(800, sites=120, index_sites=40), rng)
    chain = recruitment.fit(recruitment_data.read(survey.tables, None, survey.shoreline_km), effort="quick", seed=seed)
    curve = recruitment.sample(
        "stock-recruitment", "curve", chain.priors, "quick", seed, recruitment.paired(eggs, chain.totals(1))
    )
    counts, true = published("recruitment", "Table 2"), published("recruitment", "Table 13")
    truth = {name: counts[name] for name in ("bEfficiency", "sDensitySite", "sDispersion")} | {
        "total[2018]": survey.true_totals.loc[2018, 1],
        "K": true["a"] / true["b"],
        "lrp": 1 / true["b"],
    }
    return pd.concat([chain.abundance(1).estimates(), curve.estimates()]), truth, []


STUDIES = {"abundance and Beverton-Holt": (abundance_and_recruitment, 50)}
