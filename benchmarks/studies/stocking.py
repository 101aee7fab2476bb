"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np
from studies import field_sheets

from fishbook.inference.fit import Fit
from fishbook.published import published
from fishbook.stocking import analysis, data, fitted, planner, simulate
from fishbook.stocking.design import Design
from fishbook.studies.answer import Answer
from fishbook.studies.stocking import checks, plan


def stocked_growth(rng: np.random.Generator, seed: int) -> tuple:
    """The checks are on a plan for eight of the lakes."""
    lakes = simulate.imaginary_lakes(40, rng)
    table = simulate.assessments(lakes, 60, rng, mean_map_mm=lakes["map_mm"].mean())
    stockings, asked = field_sheets.read(data.read, table, field_sheets.of_any_sheet(len(table), rng))
    true = published("stocking", "Table 3")
    terms = ("linf", "K", "stage[yearling]", "ploidy[3n]", "density[fry]", "density[yearling]", "map")
    fitter = analysis.prepare(stockings, effort="quick", seed=seed)
    fit = fitter.fit(15)

    def ask(design: Design, fit: Fit) -> Answer:
        return plan.highest_densities(planner.choices(lakes.head(8), fitted.growth_from(design, fit, seed)), 40, 3)

    rivals = {checks.RICHNESS: fitter.fit(15, briefly=True, adding=["lake_density"])}
    findings, _ = checks.check(stockings, fitter, fit, ask, ["fry", "yearling"], rivals)
    return fit.estimates(), {term: true[f"model 15: {term}"] for term in terms}, [asked, *findings]


STUDIES = {"model 15": (stocked_growth, 50)}
