"""Growth fits beside TMB on the same data, mesh and starting values, on one core; then how ours scale.

Give `tmb`, `scaling` or `experiment` to run one part.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite
from threadpoolctl import threadpool_limits

from fishbook.spatial_growth import analysis, data, experiment, paper, simulate
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import lattice
from fishbook.spatial_growth.model import GrowthModel, Specification

HERE = Path(__file__).resolve()


def ours(fish: Fish, spec: Specification, repeats: int = 5) -> tuple[float, float]:
    """The objective and the median seconds, from fish that have not been touched before."""
    seconds = []
    for _ in range(repeats):
        fresh = fish.take(np.arange(len(fish.age)))
        started = time.perf_counter()
        fitted = analysis.fit_specification(fresh, spec)
        seconds.append(time.perf_counter() - started)
    return fitted.objective, float(np.median(seconds))


def theirs(folder: Path, fish: Fish, spec: Specification) -> tuple[float, float]:
    table = {"cm": fish.length, "age": fish.age, "lake": fish.lake_idx, "year": fish.year - fish.year.min()}
    table |= {"node": spec.mesh.lake_nodes[fish.lake_idx], "omega": 1.0, "linf": 1.0}
    table |= {f"omega{k}": values for k, values in enumerate(fish.covariates.values())}
    pd.DataFrame(table | ({} if fish.female is None else {"linf_female": fish.female})).to_csv(
        folder / "fish.csv", index=False
    )
    mass, stiffness = sparse.diags_array(spec.mesh.mass), spec.mesh.stiffness
    for name, matrix in {"M0": mass, "M1": stiffness, "M2": stiffness @ mass.power(-1) @ stiffness}.items():
        mmwrite(folder / f"{name}.mtx", matrix, symmetry="general")
    model = GrowthModel(fish, Specification("ar1-st"))
    (sd, kappa, rho), _ = model.field.natural(model.field.start)
    field = [-np.log(sd * kappa * np.sqrt(4 * np.pi)), np.log(kappa), np.arctanh(rho)]
    np.savetxt(folder / "start.txt", [*model.laplace.x[:3], model.start[0], *field])
    command = [
        "Rscript",
        HERE.with_suffix(".R"),
        folder / HERE.stem,
        spec.model,
        "case-study" if spec.reml else "simulation",
    ]
    objective, seconds = subprocess.run(
        command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True
    ).stdout.split()[-2:]
    return float(objective), float(seconds)


def beside_tmb() -> None:
    walleye = paper.fish()
    problems = []
    for model in ("by-lake", "ar1-st"):
        for seed in range(5):
            fish = simulate.survey(model, simulate.Scenario(), np.random.default_rng(seed))
            spec = Specification(
                model, reml=False, mesh=lattice(fish.positions, experiment.MESH_EDGE), lake_curves=False, penalised=True
            )
            problems.append((f"simulation, {model}", fish, spec))
        problems.append((f"case study, {model}", walleye, Specification(model, mesh=lattice(walleye.positions, 100))))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(HERE.with_suffix(".cpp"), folder)
        subprocess.run(
            ["Rscript", "-e", f"TMB::compile('{HERE.stem}.cpp', '-O2')"], cwd=folder, check=True, capture_output=True
        )
        rows = [
            (name, len(spec.mesh.nodes), *ours(fish, spec), *theirs(folder, fish, spec))
            for name, fish, spec in problems
        ]
    table = pd.DataFrame(rows, columns=["fit", "nodes", "objective", "ours (s)", "TMB objective", "TMB (s)"])
    table["gap"] = (table["objective"] - table["TMB objective"]).abs()
    summary = table.groupby("fit").agg({"nodes": "mean", "gap": "max", "ours (s)": "mean", "TMB (s)": "mean"})
    print(summary.assign(ratio=summary["TMB (s)"] / summary["ours (s)"]).round(4).to_string())


def scaling() -> None:
    walleye, spec = paper.fish(), Specification("ar1-st")
    tenfold = walleye.take(np.tile(np.arange(len(walleye.age)), 10))
    once, ten_times = ours(walleye, spec)[1], ours(tenfold, spec)[1]
    print(f"36,798 fish: {once:.2f} s. Ten times as many: {ten_times:.2f} s, a ratio of {ten_times / once:.2f}")
    fish = data.read(simulate.province(500, 2000, 100, np.random.default_rng(1)), covariates=["density"])
    started = time.perf_counter()
    converged = all(fitted.converged for fitted in analysis.fit_allowed(fish))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"500 lakes, 2,000 lake-years, five models: {time.perf_counter() - started:.0f} s, {peak:.1f} GB, "
        f"converged: {converged}"
    )


def whole_experiment() -> None:
    started = time.perf_counter()
    fits = experiment.run(workers=2)
    seconds, failed = time.perf_counter() - started, fits["omega0"].isna().sum()
    print(f"{len(fits):,} estimates on two cores: {seconds:.0f} s, {failed} failed")


if __name__ == "__main__":
    parts = {"tmb": beside_tmb, "scaling": scaling, "experiment": whole_experiment}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
