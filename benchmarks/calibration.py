"""Do 95% intervals hold the truth 95% of the time, and how often does a clean study raise a question or a check?

The studies are in `studies/`. Sampled models use `quick` chains, and every study counts, converged or not.
With SHOW_ALARMS=1, each failed check is printed.
"""

import argparse
import importlib
import os
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import binom

from fishbook.book.chapters import chapters
from fishbook.inference.parallel import run_all

TOO_OFTEN = 0.1


def replicate(study: Callable, seed: int) -> tuple[pd.DataFrame, dict[str, bool]]:
    estimates, truth, findings = study(np.random.default_rng([seed, 7]), seed)
    for finding in findings if os.environ.get("SHOW_ALARMS") else []:
        if not finding.passed:
            print(f"Study {seed}: {finding.text}", flush=True)
    raised = {finding.question: not finding.passed for finding in findings}
    return estimates.set_index("term").loc[list(truth)].assign(truth=list(truth.values())), raised


def report(name: str, study: Callable, count: int) -> None:
    tables, raised = zip(*run_all(replicate, [(study, seed) for seed in range(1, count + 1)]), strict=True)
    rows, alarms = pd.concat(tables), pd.DataFrame(list(raised))
    rows["covered"] = rows["truth"].between(rows["lower"], rows["upper"])
    rows["error"] = rows["estimate"] / rows["truth"] - 1
    table = 100 * rows.groupby("term", sort=False).agg({"covered": "mean", "error": "median"})
    low, high = 100 * np.array(binom.interval(0.95, count, 0.95)) / count
    print(f"\n{name}: {count} studies. By chance, {low:.0f}-{high:.0f}%.")
    print(table.round(1).set_axis(["coverage (%)", "median error (%)"], axis=1).to_string(), flush=True)
    if alarms.shape[1]:
        print(f"Raised (%):\n{(100 * alarms.assign(Any=alarms.any(axis=1)).mean()).round(1).to_string()}")
    if alarms.any(axis=1).mean() > TOO_OFTEN:
        # A true warning picks out the studies whose answers are the worse.
        rows["warned"] = np.repeat(alarms.any(axis=1).to_numpy(), [len(each) for each in tables])
        rows["miss"], rows["upper / lower"] = rows["error"].abs(), rows["upper"] / rows["lower"]
        measures = {"covered": "mean", "miss": "median", "upper / lower": "median"}
        print(rows.groupby(["term", "warned"], sort=False).agg(measures).round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", default=list(chapters()))
    parser.add_argument("--studies", type=int, help="How many studies of each kind, for a trial")
    parser.add_argument("--only", default="", help="Only the studies whose names hold this text")
    arguments = parser.parse_args()
    for chapter in arguments.chapters:
        for name, (study, count) in importlib.import_module(f"studies.{chapter.replace('-', '_')}").STUDIES.items():
            if arguments.only in name:
                report(f"{chapter}, {name}", study, arguments.studies or count)
