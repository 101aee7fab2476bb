"""Search the posterior for more than one peak. Tagged fish can fit two growth curves that differ by a year class."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from fishbook.inference.compiled import CompiledModel
from fishbook.inference.fit import Fit
from fishbook.inference.mode import Mode

# Where to start, in logs from the usual start. Small errors find a narrow peak that large ones smooth away.
PRECISE = {"sigma": -1.0, "cv_gain": -1.5}
WITH_AGES: tuple[dict[str, float], ...] = ({}, PRECISE)
WITHOUT_AGES = tuple({"m": shift} | errors for shift in (0, -0.5, 0.5, 1) for errors in WITH_AGES)
# Picking each fish's best age leaves many peaks, whatever the data.
WITH_BEST_AGES = tuple({"m": shift} for shift in (0, -1, -0.5, 0.5, -1.5, 1))
# So that search goes on from the highest peak so far, this many times, with every coordinate nudged by this SD.
HOPS, HOP_SD = 10, 0.1
SMALLEST_SHARE, SAME_PEAK_SDS = 0.005, 1


def find(model: CompiledModel, starts: Sequence[Mapping[str, float]], hops: int = 0) -> list[Mode]:
    """The distinct peaks, highest first."""
    coordinate = _coordinates(model, set().union(*starts)) if any(starts) else {}
    density, rng = model.density(), np.random.default_rng(0)

    def climb_from(start: np.ndarray) -> Mode:
        moved = copy.copy(model)
        moved.start = start
        return Mode(moved)

    def depth(mode: Mode) -> float:
        return -np.nan_to_num(density(mode.x)[0], nan=-np.inf)

    modes = [climb_from(model.start + sum(shift * coordinate[name] for name, shift in each.items())) for each in starts]
    for _ in range(hops):
        modes.append(climb_from(rng.normal(min(modes, key=depth).x, HOP_SD)))
    modes.sort(key=depth)
    distinct = modes[:1]
    for mode in modes[1:]:
        if _reached(mode) and all(_distance(mode, other) > SAME_PEAK_SDS for other in distinct):
            distinct.append(mode)
    return distinct


def table(model: CompiledModel, distinct: Sequence[Mode]) -> pd.DataFrame:
    """A row per peak: how far its log posterior is below the highest, and the rates that all lakes share."""
    density, values = model.density(), model.posterior(np.array([[mode.x for mode in distinct]]))
    heights = np.array([density(mode.x)[0] for mode in distinct])
    return pd.DataFrame({"below": heights[0] - heights, "m": values["m"][0], "Qc": values["Qc"][0]})


def shares(model: CompiledModel, distinct: Sequence[Mode]) -> list[tuple[Mode, float]]:
    """The peaks that hold some share of the posterior, with that share, largest first."""
    density = model.density()
    log_mass = np.nan_to_num([density(mode.x)[0] + np.linalg.slogdet(mode.root)[1] for mode in distinct])
    mass = np.exp(log_mass - log_mass.max())
    mass[mass < SMALLEST_SHARE] = 0
    return [(distinct[k], float(mass[k] / mass.sum())) for k in np.argsort(-mass) if mass[k]]


def normal_approximation(peaks: Sequence[tuple[Mode, float]], name: str, seed: int) -> Fit:
    """Draws from a normal distribution about each peak, in proportion to its share."""
    fit, *others = (mode.normal_approximation(name, seed) for mode, _ in peaks)
    shape = (fit.posterior.sizes["chain"], fit.posterior.sizes["draw"])
    peak_idx = np.random.default_rng(seed).choice(len(peaks), shape, p=[share for _, share in peaks])
    for k, other in enumerate(others, 1):
        fit.posterior = fit.posterior.where(xr.DataArray(peak_idx != k, dims=("chain", "draw")), other.posterior)
    return fit


def _coordinates(model: CompiledModel, names: set[str]) -> dict[str, np.ndarray]:
    """For each parameter, which of the sampler's coordinates move it."""
    nudged = model.posterior(model.start + np.eye(len(model.start) + 1, len(model.start))[None])
    return {name: nudged[name].to_numpy()[0, :-1] != nudged[name].to_numpy()[0, -1] for name in names}


def _reached(mode: Mode) -> bool:
    return all(check.passed for check in mode.checks)


def _distance(mode: Mode, other: Mode) -> float:
    return float(np.linalg.norm(np.linalg.solve(other.root, mode.x - other.x)))
