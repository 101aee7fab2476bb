import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from fishbook.errors import InputError
from fishbook.inference.compiled import CompiledModel
from fishbook.published import published
from fishbook.stocking import analysis, data, fitted, model, planner, simulate
from fishbook.stocking.design import MODELS, Design

RNG = np.random.default_rng(2)
LAKES = simulate.imaginary_lakes(12, RNG)
TABLE = simulate.assessments(LAKES, 40, RNG, mean_map_mm=LAKES["map_mm"].mean())


@pytest.fixture(scope="module")
def compiled():
    design = Design(data.read(TABLE).fish)
    return design, CompiledModel(model.growth(design))


def by_the_equations(fish, terms, effect, K, linf):
    """Equations 2, 3 and 7-11, fish by fish."""

    def level(term, column):
        return fish[column].map(lambda name: effect.get(f"{term}[{name}]", 0)) * (term in terms)

    def measure(term, values):
        return effect[term] * values * (term in terms)

    means = fish.groupby("lake")[["mat", "map_mm", "tds"]].first().mean()
    crowding = (
        fish["density_per_ha"] * fish["stocking_length_cm"] ** 2 - np.where(fish["life_stage"] == "fry", 3750, 20_000)
    ) / 1e5
    ploidy = level("ploidy", "ploidy")
    K = K * np.exp(
        measure("mat", fish["mat"] - means["mat"]) + level("stage", "life_stage") + level("strain", "strain") + ploidy
    )
    food = measure("map", fish["map_mm"] / means["map_mm"] - 1) + measure("tds", fish["tds"] / means["tds"] - 1)
    food += measure("other_species", fish["other_species"]) + level("log_linear_density", "life_stage") * crowding
    linf = (
        linf
        * np.exp(food - ploidy)
        / (1 + level("density", "life_stage") * crowding + measure("other_density", fish["other_density"]))
    )
    left = np.exp(-K * fish["agdd" if "agdd" in terms else "years"])
    return fish["stocking_length_cm"] * left + linf * (1 - left)


@pytest.mark.parametrize("number", MODELS)
def test_each_model_has_the_fish_level_deviance_of_its_equations(compiled, number):
    design, built = compiled
    x = built.start + np.random.default_rng(number).normal(0, 0.1, len(built.start))
    draw = built.posterior(x[None, None], design.switches(MODELS[number])).isel(chain=0, draw=0)
    K, linf = (design.fish["lake"].map(draw[name].to_series()) for name in ("lake_K", "lake_linf"))
    expected = by_the_equations(design.fish, MODELS[number], draw["effect"].to_series(), K, linf)
    assert float(draw["deviance"]) == pytest.approx(
        -2 * stats.norm.logpdf(design.fish["length_cm"], expected, float(draw["sigma"])).sum()
    )


def test_the_samplers_coordinates_leave_the_hierarchical_priors_intact():
    design = Design(data.read(TABLE[["lake", "length_cm", "stocking_length_cm", "agdd"]]).fish)
    built = CompiledModel(model.growth(design))
    size, gaps = len(built.start), []
    for x in built.start + np.random.default_rng(1).normal(0, 0.2, (4, size)):
        near = built.posterior(np.vstack([x, x + 1e-6 * np.eye(size), x - 1e-6 * np.eye(size)])[None]).isel(chain=0)
        flat = np.column_stack([near[name] for name in near.data_vars if name != "deviance"])
        v = {name: near[name].to_numpy()[0] for name in near.data_vars}
        alpha = 1 / (v["sd_K"] ** 2 * (1 - v["K"]))
        direct = (
            -v["deviance"] / 2
            + stats.beta.logpdf(v["lake_K"], alpha, alpha * special.expit(-special.logit(v["K"])) / v["K"]).sum()
        )
        direct += stats.lognorm.logpdf(v["lake_linf"], v["sd_linf"], scale=v["linf"]).sum() + stats.halfnorm.logpdf(
            v["sigma"], scale=10
        )
        direct += stats.lognorm.logpdf([v["linf"], v["sd_linf"]], 0.7, scale=np.exp([4, -1.8])).sum()
        direct += stats.beta.logpdf([v["K"], v["sd_K"]], 2, [3, 4]).sum()
        gaps.append(built.density()(x)[0] - np.linalg.slogdet(flat[1 : size + 1] - flat[size + 1 :])[1] - direct)
    assert np.ptp(gaps) < 1e-4


def test_model_15_is_recovered_and_plans_with_its_uncertainty():
    stockings = data.read(TABLE.replace({"strain": {"Blackwater": "Our/own [one]"}}))
    fit = analysis.fit(stockings, [15], effort="quick")[15]
    found, truth = (
        fit.estimates().set_index("term").rename({"strain[Our/own [one]]": "strain[Blackwater]"}),
        published("stocking", "Table 3"),
    )
    for term in ("linf", "K", "stage[yearling]", "strain[Blackwater]", "ploidy[3n]", "density[yearling]", "map"):
        assert abs(found.loc[term, "estimate"] - truth[f"model 15: {term}"]) < 3.5 * found.loc[term, "sd"], term
    twins = pd.concat([LAKES.head(1), LAKES.head(1).assign(lake="New")])
    plan = planner.plan(twins, 30, life_stage="yearling", growth=fitted.growth_from(Design(stockings.fish), fit))
    sampled, new = plan["length_upper"] - plan["length_lower"]
    assert 0 < 2 * sampled < new


@pytest.mark.parametrize(
    ("dropped", "numbers"),
    [
        ([], list(MODELS)),
        (["stocking_date", "strain", "ploidy", "tds", "other_density", "other_species"], [3, 4, 5, 6, 11]),
        (
            [
                "agdd",
                "life_stage",
                "density_per_ha",
                "strain",
                "ploidy",
                "map_mm",
                "tds",
                "other_density",
                "other_species",
            ],
            [1, 2],
        ),
    ],
)
def test_the_columns_decide_the_models(dropped, numbers):
    assert list(Design(data.read(TABLE.drop(columns=dropped)).fish).allowed()) == numbers


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.drop(columns=["agdd", "date"]), "how long each fish"),
        (TABLE.assign(date="1990-01-01"), "before the fish was stocked"),
        (TABLE.assign(agdd=2000), "three different times"),
        (pd.concat([LAKES, LAKES]), "is repeated"),
    ],
)
def test_data_that_cannot_be_used_are_explained(table, message):
    with pytest.raises(InputError, match=message):
        data.read(table)
