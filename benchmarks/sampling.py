"""Effective draws per second beside Stan and plain PyMC, on one core. Name models in `peers/` to run only those.

Every program gets four chains of the `standard` length, doubled up to three times until its worst ESS is at least 100.
A program that never gets there has no ratio.
"""

import importlib
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType

import cmdstanpy
import numpy as np
import nutpie
import pandas as pd
from threadpoolctl import threadpool_limits

from fishbook.effort import EFFORTS
from fishbook.inference.convergence import effective_draws

PEERS = Path(__file__).with_name("peers")
TUNE, DRAWS, FEWEST_EFFECTIVE = EFFORTS["standard"].tune, EFFORTS["standard"].draws, 100
LENGTHS = (1, 2, 4, 8)
# Chain by draw by anything else, for each term.
Draws = Mapping[str, np.ndarray]
# From a multiple of the standard length: the draws, their divergences, and the seconds of tuning and sampling.
Sample = Callable[[int], tuple[Draws, int, float]]


def fishbook(case: ModuleType, _folder: Path) -> Sample:
    sampler = case.ours()
    sampler.model.transitions(case.OUR_DATA)

    def sample(length: int) -> tuple[Draws, int, float]:
        sampler.length = length
        fit = sampler.sample(case.__name__, "standard", 1, case.OUR_DATA)
        divergences = next(check.value for check in fit.checks if "diverg" in check.name)
        return {term: fit.posterior[term].to_numpy() for term in case.TERMS}, int(divergences), fit.seconds

    return sample


def stan(case: ModuleType, folder: Path) -> Sample:
    source = shutil.copy(Path(str(case.__file__)).with_suffix(".stan"), folder)
    options = {"STAN_NO_RANGE_CHECKS": True}
    model = cmdstanpy.CmdStanModel(stan_file=source, stanc_options={"O1": True}, cpp_options=options)

    def sample(length: int) -> tuple[Draws, int, float]:
        sizes = {"chains": 4, "parallel_chains": 1, "iter_warmup": TUNE, "iter_sampling": DRAWS * length}
        output, starts = folder / str(length), case.STAN_STARTS
        fit = model.sample(case.for_stan(), seed=1, inits=starts, show_progress=False, output_dir=output, **sizes)
        written = "".join(chain.read_text() for chain in output.glob("*.csv"))
        each_chain = re.findall(r"([\d.]+) seconds \(Total\)", written)
        if len(each_chain) != 4:
            raise RuntimeError(f"Stan did not record its times in {output}.")
        seconds = sum(map(float, each_chain))
        posterior = fit.draws_xr(case.TERMS)
        return {term: posterior[term].to_numpy() for term in case.TERMS}, fit.divergences.sum(), seconds

    return sample


def pymc(case: ModuleType, _folder: Path) -> Sample:
    model = nutpie.compile_pymc_model(case.plain(), var_names=case.TERMS)

    def sample(length: int) -> tuple[Draws, int, float]:
        started = time.perf_counter()
        fit = nutpie.sample(model, chains=4, cores=1, tune=TUNE, draws=DRAWS * length, seed=1, progress_bar=False)
        seconds, divergences = time.perf_counter() - started, int(fit.sample_stats["diverging"].sum())
        return {term: fit.posterior[term].to_numpy() for term in case.TERMS}, divergences, seconds

    return sample


def summary(draws: Draws) -> pd.DataFrame:
    """A row per number. Coefficients that our model switches off are constant, and the peers lack them."""
    numbers = [
        values
        for term in draws.values()
        for values in np.moveaxis(term.reshape(*term.shape[:2], -1), 2, 0)
        if values.std() > 0
    ]
    return pd.DataFrame([(x.mean(), x.std(), effective_draws(x)) for x in numbers], columns=["mean", "sd", "ess"])


def measure(program: Callable[[ModuleType, Path], Sample], case: ModuleType) -> tuple[dict[str, float], pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHBOOK_COMPILED"], started = folder, time.perf_counter()
        sample = program(case, Path(folder))
        compiling = time.perf_counter() - started
        for length in LENGTHS:
            draws, divergences, seconds = sample(length)
            print(f"{program.__name__}: {4 * DRAWS * length} draws in {seconds:.1f} s", file=sys.stderr)
            if (table := summary(draws))["ess"].min() >= FEWEST_EFFECTIVE:
                break
    row = {"compile (s)": compiling, "draws": 4 * DRAWS * length, "sampling (s)": seconds}
    return row | {"divergences": divergences, "worst ESS": table["ess"].min()}, table


def race(name: str) -> pd.DataFrame:
    case, rows, ours = importlib.import_module(f"peers.{name}"), {}, None
    for program in (fishbook, stan, pymc):
        row, table = measure(program, case)
        ours = table if ours is None else ours
        error = np.sqrt(ours["sd"] ** 2 / ours["ess"] + table["sd"] ** 2 / table["ess"])
        rows[program.__name__] = row | {
            "worst gap (MC errors)": ((table["mean"] - ours["mean"]) / error).abs().max(),
            "worst gap in SD (%)": 100 * (table["sd"] / ours["sd"] - 1).abs().max(),
        }
    results = pd.DataFrame(rows).T
    results["ESS/s"] = (results["worst ESS"] / results["sampling (s)"]).where(results["worst ESS"] >= FEWEST_EFFECTIVE)
    return results.assign(ratio=results.loc["fishbook", "ESS/s"] / results["ESS/s"])


if __name__ == "__main__":
    os.environ["FISHBOOK_JOBS"] = "1"
    logging.getLogger("cmdstanpy").disabled = True
    with threadpool_limits(1):
        for name in sys.argv[1:] or sorted(file.stem for file in PEERS.glob("*.stan")):
            print(name, race(name).round(2).to_string(), sep="\n", flush=True)
