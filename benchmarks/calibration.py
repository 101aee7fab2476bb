"""Do 95% intervals hold the truth 95% of the time? Each chapter's main model, over many simulated studies.

Give chapters' names for only those. Sampled models use `quick` chains, and every study counts, converged or not.
"""

import sys
import time
from collections.abc import Mapping

import jax
import numpy as np
import pandas as pd
from scipy.stats import binom

from fishbook.bioenergetics import analysis as bioenergetics
from fishbook.bioenergetics import data as bioenergetics_data
from fishbook.bioenergetics import simulate as bioenergetics_simulate
from fishbook.bioenergetics.population import Rates
from fishbook.inference.parallel import run_all
from fishbook.inputs.examples import example_folder
from fishbook.inputs.published import published
from fishbook.mark_recapture import analysis as mark_recapture
from fishbook.mark_recapture import simulate as mark_recapture_simulate
from fishbook.recruitment import analysis as recruitment
from fishbook.recruitment import data as recruitment_data
from fishbook.recruitment import simulate as recruitment_simulate
from fishbook.spatial_growth import analysis as spatial_growth
from fishbook.spatial_growth import data as spatial_growth_data
from fishbook.spatial_growth import simulate as spatial_growth_simulate
from fishbook.stocking import analysis as stocking
from fishbook.stocking import data as stocking_data
from fishbook.stocking import simulate as stocking_simulate

Study = tuple[pd.DataFrame, Mapping[str, float]]


def jolly_seber(rng: np.random.Generator, seed: int) -> Study:
    """Simulation-based calibration: the truth is drawn from the priors, so coverage must be exact."""
    shapes, size = {"S": (7, 3), "p": (2, 18), "psi": (4, 6), "rho1": (2, 5)}, 1000
    true = {name: rng.beta(*shape) for name, shape in shapes.items()}
    captures, alive = mark_recapture_simulate.study(
        rng.binomial(size, true["psi"]), range(2001, 2013), true["S"], true["p"], true["rho1"], rng.integers(2**31)
    )
    priors = {name: f"Beta{shape}" for name, shape in shapes.items()}
    fit = mark_recapture.fit(captures, augmented_size=size, priors=priors, effort="quick", seed=seed)
    return fit.estimates(), true | {"N[2001]": alive[0], "N[2012]": alive[-1]}


def abundance_and_recruitment(rng: np.random.Generator, seed: int) -> Study:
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
    return pd.concat([chain.abundance(1).estimates(), curve.estimates()]), truth


def stocked_growth(rng: np.random.Generator, seed: int) -> Study:
    lakes = stocking_simulate.imaginary_lakes(40, rng)
    stockings = stocking_data.read(stocking_simulate.assessments(lakes, 60, rng, mean_map_mm=lakes["map_mm"].mean()))
    true = published("stocking", "Table 3")
    terms = ("linf", "K", "stage[yearling]", "ploidy[3n]", "density[fry]", "density[yearling]", "map")
    fit = stocking.fit(stockings, [15], effort="quick", seed=seed)[15]
    return fit.estimates(), {term: true[f"model 15: {term}"] for term in terms}


def spatial_field(rng: np.random.Generator, seed: int) -> Study:
    table = spatial_growth_simulate.province(80, 240, 50, rng)
    fit = spatial_growth.fit(spatial_growth_data.read(table, covariates=["density"]), "ar1-st")
    truth = {"linf": 56, "t0": -1, "sd_field": 0.2, "range_km": 80, "rho": 0.8}
    # The covariate is centred, and scaled by two of its standard deviations.
    density = {
        "omega0": 14 * np.exp(-0.008 * (table["density"].mean() - 18)),
        "density": -0.016 * table["density"].std(),
    }
    return fit.estimates(), density | truth


def consumption(rng: np.random.Generator, seed: int) -> Study:
    """The example's two lakes, dates and ages, with new lengths. The intervals are the normal approximation's."""
    lakes = bioenergetics_data.read(example_folder("bioenergetics"))
    H, gamma = np.repeat([3.2, 4.0], 4), rng.lognormal(0, 0.15, 8) ** np.tile([0, 1, 1, 1], 2)
    rates = Rates(H * gamma, 0.45, 3, 2)
    fish = bioenergetics_simulate.lengths(lakes, bioenergetics.population_of(lakes), rates, 1.5, 0.1, rng)
    truth = {"m": 0.45, "Qc": 3, "H[Long Lake]": H[0], "gamma[Long Lake,2020]": gamma[2], "sigma": 1.5, "cv_ages": 0.1}
    return bioenergetics.fit(fish, seed=seed).estimates(), truth


STUDIES = {
    "mark-recapture": (jolly_seber, 100),
    "recruitment": (abundance_and_recruitment, 50),
    "stocking": (stocked_growth, 50),
    "spatial-growth": (spatial_field, 400),
    "bioenergetics": (consumption, 100),
}


def replicate(chapter: str, seed: int) -> pd.DataFrame:
    estimates, truth = STUDIES[chapter][0](np.random.default_rng([seed, 7]), seed)
    jax.clear_caches()
    return estimates.set_index("term").loc[list(truth)].assign(truth=list(truth.values()))


def report(chapter: str) -> None:
    started, count = time.perf_counter(), STUDIES[chapter][1]
    rows = pd.concat(run_all(replicate, [(chapter, seed) for seed in range(1, count + 1)]))
    rows["covered"] = rows["truth"].between(rows["lower"], rows["upper"])
    rows["error"] = rows["estimate"] / rows["truth"] - 1
    table = 100 * rows.groupby("term", sort=False).agg({"covered": "mean", "error": "median"})
    low, high = 100 * np.array(binom.interval(0.95, count, 0.95)) / count
    print(f"{chapter}: {count} studies in {time.perf_counter() - started:.0f} s. By chance, {low:.0f}-{high:.0f}%.")
    print(table.round(1).set_axis(["coverage (%)", "median error (%)"], axis=1).to_string(), flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        report(name)
