"""Sample one of the PyMC models."""

from typing import Any

import joblib
import numpy as np
import pandas as pd

from fishbook.caching import shared_between_notebooks
from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors
from fishbook.inference.sampling import Sampler
from fishbook.recruitment import model

DESIGN = ["site", "year", "swimmer", "rkm", "site_length_m", "proportion", "index", "marking"]
# With more sites than this, the worst of their R-hats needs longer chains.
MANY_SITES = 150
# The last survey's compiled model, which serves for its other age too.
_latest: dict[str, Sampler] = {}


@shared_between_notebooks
def sample(stage: str, name: str, priors: Priors, effort: str, seed: int, *tables: pd.DataFrame, **options: Any) -> Fit:
    if stage == "abundance":
        visits, trials = tables
        sampler = _for_survey(visits, trials, priors, **options)
        return sampler.sample(name, effort, seed, model.observations(visits, trials))
    built = getattr(model, stage.replace("-", "_"))(*tables, priors, **options)
    return Sampler(built, jitter=0.5).sample(name, effort, seed)


def _for_survey(visits: pd.DataFrame, trials: pd.DataFrame, priors: Priors, lacking: tuple[str, ...]) -> Sampler:
    shapes = list(map(np.shape, model.observations(visits, trials).values()))
    key = joblib.hash((visits.filter(DESIGN).to_csv(), trials["index"].tolist(), shapes, str(priors), lacking))
    if key not in _latest:
        _latest.clear()
        length = 1.5 if visits["site"].nunique() > MANY_SITES else 1
        built = model.abundance(visits, trials, priors, lacking)
        _latest[key] = Sampler(built, jitter=0.5, length=length)
    return _latest[key]
