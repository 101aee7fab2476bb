"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.published import published
from fishbook.stocking import analysis, data, fitted, planner, simulate
from fishbook.stocking.design import Design
from fishbook.studies.answer import Answer
from fishbook.studies.stocking import checks, plan


def stocked_growth(rng: np.random.Generator, seed: int) -> tuple:
    """The checks are on a plan for eight of the lakes."""
    lakes = simulate.imaginary_lakes(40, rng)
    stockings = data.read(simulate.assessments(lakes, 60, rng, mean_map_mm=lakes["map_mm"].mean()))
    true = published("stocking", "Table 3")
    terms = ("linf", "K", "stage[yearling]", "ploidy[3n]", "density[fry]", "density[yearling]", "map")
    fitter = analysis.Fitter(Design(stockings.fish), {}, "quick", seed)
    fit = fitter.fit(15)

    def ask(design: Design, fit: Fit) -> Answer:
        return plan.highest_densities(planner.choices(lakes.head(8), fitted.growth_from(design, fit, seed)), 40, 3)

    findings, _ = checks.check(stockings, fitter, fit, ask, ["fry", "yearling"])
    return fit.estimates(), {term: true[f"model 15: {term}"] for term in terms}, findings


STUDIES = {"model 15": (stocked_growth, 50)}
