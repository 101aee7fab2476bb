"""What a user's own fit answers: growth in a typical lake, and what the planner needs."""

from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd

from fishbook.inference.fit import Fit
from fishbook.inference.summary import thinned
from fishbook.stocking.analysis import added_factors, terms_of
from fishbook.stocking.design import Design, effective_density, main_model, plannable
from fishbook.stocking.model import SMALLEST_DENOMINATOR
from fishbook.stocking.planner import Draws, Growth, Stage, Stocking
from fishbook.stocking.stockings import summers_in_lake

__all__ = ["main_model", "plannable"]
DRAWS = 1000
TYPICAL_LENGTH, COST = "the typical length", "the cost of doubling the density"
# The draws of each quantity, under its name and its unit.
Answers: TypeAlias = dict[tuple[str, str], np.ndarray]


def growth_from(design: Design, fitted: Fit, seed: int = 1) -> Growth:
    """Lakes that were sampled keep their own K and L-infinity. Any other is drawn from the variation among lakes.

    Whatever a notebook has added to the model is held at each lake's average, and counts as part of that variation.
    """
    rng, coding, fish = np.random.default_rng(seed), design.coding, design.fish

    def draws(name: str) -> np.ndarray:
        return thinned(fitted.draws(name), DRAWS)

    effect = partial(_effect, fitted)
    others = design.covariates.get("other_density", pd.Series()).groupby(design.groups["lake"]).mean()

    on_K, on_linf = added_factors(design, fitted, DRAWS)
    like_a_lake = np.arange(len(on_K)), np.arange(len(on_K)) % len(design.lakes)
    lakes = zip(design.lakes, (draws("lake_K") * on_K).T, (draws("lake_linf") * on_linf).T, strict=True)
    K, size = draws("K"), 1 / (draws("sd_K") ** 2 * draws("K") * (1 - draws("K")))
    ranges = {
        name: (fish[column].min(), fish[column].max())
        for name, column in (("density", "density_per_ha"), ("map_mm", "map_mm"))
        if column in fish
    }
    if "years" in fish:
        seasons = summers_in_lake(fish)
        ranges |= {"age": (1, seasons.max()), "gdd": tuple(np.quantile(1000 * fish["agdd"] / seasons, [0, 1]))}
    else:
        ranges["agdd"] = (0, fish["agdd"].max())
    return Growth(
        linf=rng.lognormal(np.log(draws("linf")), draws("sd_linf")) * on_linf[like_a_lake],
        K=rng.beta(size * K, size * (1 - K)) * on_K[like_a_lake],
        stages={
            stage: Stage(effect(f"stage[{stage}]"), effect(f"density[{stage}]"), *coding.references[stage])
            for stage in design.crowded_stages()
        },
        strains={name: effect(f"strain[{name}]") for name in coding.levels["strain"]},
        ploidies={name: effect(f"ploidy[{name}]") for name in coding.levels["ploidy"]},
        map_effect=effect("map"),
        mean_map_mm=coding.centres["map"][0] if "map" in terms_of(fitted) else 1.0,
        ranges=ranges,
        known_lakes={
            lake: (own_K, own_linf, effect("other_density") * others.get(lake, 0)) for lake, own_K, own_linf in lakes
        },
    )


def fish_of(stage: str) -> str:
    """A life stage as a plural noun."""
    return {"all": "fish", "yearling": "yearlings"}.get(stage, stage)


def usual_stocking(design: Design, fitted: Fit) -> pd.Series:
    """The commonest life stage with its median length and density, and the median time in the lake."""
    fish = design.fish.assign(life_stage=design.fish.get("life_stage", "all"))
    stage, clock = fish["life_stage"].mode()[0], "agdd" if "agdd" in terms_of(fitted) else "years"
    own = fish[fish["life_stage"] == stage].reindex(columns=["stocking_length_cm", "density_per_ha", clock]).median()
    return pd.Series({**own.rename({clock: "time"}), "life_stage": stage, "clock": clock})


def typical_curve(design: Design, fitted: Fit) -> list[np.ndarray]:
    """The draws of K and of L-infinity in a typical lake, with any added terms at their average over the lakes."""
    added = (np.exp(np.log(each).mean(axis=1)) for each in added_factors(design, fitted, DRAWS))
    return [thinned(fitted.draws(name), DRAWS) * factor for name, factor in zip(("K", "linf"), added, strict=True)]


def typical_growth(design: Design, fitted: Fit, usual: pd.Series) -> Answers:
    """In a typical lake without other species, for the reference strain and ploidy."""
    stage, stocked, density = usual["life_stage"], usual["stocking_length_cm"], usual["density_per_ha"]
    K, linf = typical_curve(design, fitted)
    grown = 1 - np.exp(-K * np.exp(_effect(fitted, f"stage[{stage}]")) * usual["time"])
    if f"density[{stage}]" not in fitted.extra:
        return {(TYPICAL_LENGTH, "cm"): stocked + (linf - stocked) * grown}

    def length(per_ha: float) -> np.ndarray:
        excess = effective_density(per_ha, stocked) - effective_density(*design.coding.references[stage])
        asymptote = linf / np.maximum(1 + _effect(fitted, f"density[{stage}]") * excess, SMALLEST_DENOMINATOR)
        return stocked + (asymptote - stocked) * grown

    return {(TYPICAL_LENGTH, "cm"): length(density), (COST, "cm"): length(density) - length(2 * density)}


def highest_densities(options: list[tuple[str, str, Stocking]], target_cm: float, age: int) -> Answers:
    """For each of `planner.choices`."""
    return {
        (f"the highest density of {fish_of(stage)} in {lake}", "fish/ha"): stocking.highest_density(target_cm, age)
        for lake, stage, stocking in options
    }


def _effect(fitted: Fit, name: str) -> Draws:
    return thinned(fitted.extra[name].ravel(), DRAWS) if name in fitted.extra else 0.0
