"""Hand a user's own fit to the planner."""

from collections.abc import Mapping

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.inference.summary import thinned
from fishbook.stocking.analysis import terms_of
from fishbook.stocking.design import Design
from fishbook.stocking.planner import Draws, Growth, Stage

PLANNABLE = frozenset({"agdd", "stage", "strain", "density", "ploidy", "map", "other_density"})


def plannable(design: Design) -> int | None:
    """The allowed model that is nearest to model 15. The planner needs degree days, and densities that varied."""
    usable: Mapping[int, frozenset[str]] = {
        n: terms for n, terms in design.allowed().items() if {"agdd", "density"} <= terms <= PLANNABLE
    }
    return max(usable, key=lambda number: len(usable[number]), default=None)


def growth_from(design: Design, fitted: Fit, seed: int = 1) -> Growth:
    """Lakes that were sampled keep their own K and L-infinity. Any other is drawn from the variation among lakes."""
    rng, coding, fish = np.random.default_rng(seed), design.coding, design.fish

    def draws(name: str) -> np.ndarray:
        return thinned(fitted.draws(name), 1000)

    def effect(name: str) -> Draws:
        return thinned(fitted.extra[name].ravel(), 1000) if name in fitted.extra else 0.0

    K, size = draws("K"), 1 / (draws("sd_K") ** 2 * draws("K") * (1 - draws("K")))
    ranges = {
        name: (fish[column].min(), fish[column].max())
        for name, column in (("density", "density_per_ha"), ("map_mm", "map_mm"))
        if column in fish
    }
    if "years" in fish:
        seasons = np.ceil(fish["years"] - 0.1).clip(lower=1)
        ranges |= {"age": (1, seasons.max()), "gdd": tuple(np.quantile(1000 * fish["agdd"] / seasons, [0, 1]))}
    else:
        ranges["agdd"] = (0, fish["agdd"].max())
    stages = [stage for stage in coding.levels["life_stage"] if f"density[{stage}]" in fitted.extra]
    return Growth(
        linf=rng.lognormal(np.log(draws("linf")), draws("sd_linf")),
        K=rng.beta(size * K, size * (1 - K)),
        stages={
            stage: Stage(effect(f"stage[{stage}]"), effect(f"density[{stage}]"), *coding.references[stage])
            for stage in stages
        },
        strains={name: effect(f"strain[{name}]") for name in coding.levels["strain"]},
        ploidies={name: effect(f"ploidy[{name}]") for name in coding.levels["ploidy"]},
        map_effect=effect("map"),
        mean_map_mm=coding.centres["map"][0] if "map" in terms_of(fitted) else 1.0,
        ranges=ranges,
        known_lakes=dict(zip(design.lakes, zip(draws("lake_K").T, draws("lake_linf").T, strict=True), strict=True)),
    )
