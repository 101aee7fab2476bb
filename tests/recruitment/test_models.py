"""Each model against the report's own statement of it, written directly with SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from fishbook.errors import InputError
from fishbook.inference.compiled import CompiledModel
from fishbook.recruitment import analysis, data, eggs, lengths, model, simulate, snorkel, tables
from fishbook.recruitment.likelihood import Broods

EXAMPLE = simulate.example()
STOCK = np.geomspace(2e4, 3e6, 16)
YEARS = pd.DataFrame(
    {
        "year": range(2000, 2016),
        "stock": STOCK,
        "recruits": 0.5 * STOCK / (1 + 5e-6 * STOCK) * np.random.default_rng(1).lognormal(0, 0.3, 16),
    }
)


@pytest.fixture(scope="module")
def chain():
    return analysis.fit(data.read(EXAMPLE))


def assert_same_posterior(built, direct):
    """The sampler's density must be the direct one times the Jacobian of its coordinates, up to a constant."""
    compiled = CompiledModel(built)
    density, size = compiled.density(), len(compiled.start)
    gaps = []
    for x in compiled.start + np.random.default_rng(1).normal(0, 0.3, (4, size)):
        around = compiled.posterior(np.vstack([x, x + 1e-6 * np.eye(size), x - 1e-6 * np.eye(size)])[None]).isel(
            chain=0
        )
        around = around.drop_vars(["K", "lrp", "eSurvival"], errors="ignore")
        flat = np.column_stack([around[name].to_numpy() for name in around.data_vars])
        jacobian = np.linalg.slogdet(flat[1 : size + 1] - flat[size + 1 :])[1]
        gaps.append(density(x)[0] - jacobian - direct({name: around[name].to_numpy()[0] for name in around.data_vars}))
    assert np.ptp(gaps) < 1e-4


def normal(x, mean, sd):
    return stats.norm.logpdf(x, mean, sd).sum()


def test_abundance_is_the_reports_model(chain):
    visits, trials = chain.visits(1).iloc[::8], chain.trials(1)

    def direct(v):
        expected, shape = snorkel.expected_counts(visits, v), v["sDispersion"]
        resighted = (
            v["bEfficiency"]
            + v["bEfficiencyMarking"]
            + (v["bEfficiencyIndex"] + v["bEfficiencyMarkingIndex"]) * trials["index"]
        )
        return (
            stats.nbinom.logpmf(visits["count"], shape, shape / (shape + expected)).sum()
            + stats.binom.logpmf(trials["resighted"], trials["marked"], special.expit(resighted)).sum()
            + stats.gamma.logpdf(shape, 0.01, scale=100)
            + normal([v["bDensity"], *v["bDensityRkm"]], 0, 2)
            + sum(normal(v[f"bEfficiency{name}"], 0, 5) for name in ("", "Index", "Marking", "MarkingIndex"))
            + sum(
                normal(v[f"b{name}"], 0, v[f"s{name}"]) for name in ("DensitySite", "DensityYear", "EfficiencySwimmer")
            )
        )

    assert_same_posterior(model.abundance(visits, trials), direct)


def test_condition_is_the_reports_model(chain):
    fish = chain.tables["fish"]

    def direct(v):
        expected = v["bWeight"] + v["bWeightLength"] * np.log(fish["length_mm"]) + v["bWeightYear"][fish["year"] - 2008]
        priors = normal(
            [v["bWeight"], v["bWeightLength"], v["sWeight"], v["sWeightYear"]], [-10, 3, -2, -2], [5, 2, 5, 5]
        )
        return (
            priors
            + normal(v["bWeightYear"], 0, np.exp(v["sWeightYear"]))
            + normal(np.log(1000 * fish["mass_kg"]), expected, np.exp(v["sWeight"]))
        )

    assert_same_posterior(model.condition(fish), direct)


def test_fecundity_is_the_reports_model(chain):
    fish = chain.tables["fish"].dropna()
    assert_same_posterior(
        model.fecundity(fish),
        lambda v: normal(
            np.log(fish["fecundity"]),
            np.log(v["bFecundity"] * (1000 * fish["mass_kg"]) ** v["bFecundityWeight"]),
            v["sFecundity"],
        ),
    )


@pytest.mark.parametrize("prior", ["Uniform(0, 1)", "Exponential(2)"])
def test_stock_recruitment_is_the_reports_model(prior):
    def direct(v):
        expected = np.log(v["a"] * STOCK / (1 + v["b"] * STOCK))
        return normal(np.log(YEARS["recruits"]), expected, 0.2 * v["sScaling"]) - 2 * v["a"] * (
            prior == "Exponential(2)"
        )

    assert_same_posterior(
        model.as_published(Broods(YEARS.assign(sd_log_recruits=0.2), np.zeros((16, 16))), {"a": prior}), direct
    )


def test_survival_is_the_reports_model():
    def direct(v):
        return normal([v["bSurvival"], v["sRecruits"]], 0, 2) + normal(
            np.log(YEARS["recruits"] / STOCK), special.log_expit(v["bSurvival"]), v["sRecruits"]
        )

    assert_same_posterior(model.survival(Broods(YEARS, np.zeros((16, 16)))), direct)


def test_the_whole_chain_recovers_a_simulated_river():
    laid = pd.Series(np.resize([5e4, 2e6, 2e5, 8e5], 12), range(2008, 2020))
    survey = simulate.survey(
        laid, simulate.Design(400, tuple(range(2010, 2020)), 2012, 40, 20, 6, 0.3, 200), np.random.default_rng(4)
    )
    chain = analysis.fit(data.read(survey.tables, shoreline_km=survey.shoreline_km), effort="quick")
    totals = chain.totals(1)
    assert (np.abs(np.log(totals["estimate"] / survey.true_totals[1])) < 3.5 * totals["sd_log"]).all()
    assert list(chain.cohorts["year"]) == list(range(2010, 2019))
    assert chain.cohorts["recruits"].iloc[0] == chain.totals(2).loc[2011, "estimate"]


def test_a_bare_table_gives_the_same_answer_in_any_units_and_a_binding_bound_is_reported():
    plain = analysis.fit(data.read(YEARS)).stock_recruitment
    rescaled = analysis.fit(
        data.read(YEARS.assign(stock=STOCK / 1e9, recruits=YEARS["recruits"] * 50))
    ).stock_recruitment
    assert plain.converged
    assert rescaled.converged
    assert plain.warnings == []
    assert np.median(plain.draws("lrp")) == pytest.approx(2e5, rel=0.4)
    assert np.median(rescaled.draws("lrp")) * 1e9 == pytest.approx(np.median(plain.draws("lrp")), rel=0.05)
    assert tables.coefficients(plain)["pvalue"].iloc[0] == 1 / (plain.draws("a").size + 1)
    bound = analysis.fit(data.read(YEARS), priors={"a": "Uniform(0, 0.3)"}, effort="quick").stock_recruitment
    assert "bound of 0.3" in bound.warnings[0]


@given(st.floats(0.8, 1.25), st.integers(0, 100))
def test_an_observers_bias_is_undone(bias, seed):
    rng = np.random.default_rng(seed)
    true = rng.choice([65, 140], 6000) * rng.lognormal(0, 0.12, 6000)
    fish = pd.DataFrame({"year": 2020, "observer": np.where(np.arange(6000) < 400, "a", "measured"), "length_mm": true})
    fish.loc[:399, "length_mm"] *= bias
    assert list(lengths.corrections(fish)["correction"]) == pytest.approx([1 / bias, 1], rel=0.04)


def test_egg_deposition_in_round_numbers():
    spawners = pd.DataFrame({"year": [2001, 2002, 2003], "spawners": [100, 200, 300], "length_mm": [400, np.nan, 900]})
    length = eggs.spawner_lengths(spawners, None, np.zeros((1, 3)))
    assert length[0] == pytest.approx([400, 600, 900])
    condition = {"bWeight": np.log([1e-5]), "bWeightLength": np.array([3]), "bWeightYear": np.log([[1, 4]])}
    laid = eggs.deposition(
        spawners,
        length,
        condition,
        np.array([2001, 2003]),
        {"bFecundity": np.array([2]), "bFecundityWeight": np.array([1])},
    )
    assert laid[0] == pytest.approx([50 * 2 * 640, 100 * 2 * 2160 * 2, 150 * 2 * 7290 * 4])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (YEARS.head(3), "at least 4 years"),
        (YEARS.assign(year=2000), "is repeated"),
        (YEARS.assign(recruits=0), "above zero"),
        (YEARS.assign(recruits=-1), "at least 0"),
        ({"spawners": EXAMPLE["spawners"]}, "No analysis can run"),
        (EXAMPLE | {"resightings": EXAMPLE["resightings"].assign(resighted=99)}, "exceeds the fish marked"),
        (EXAMPLE["fish"].assign(mass_kg=EXAMPLE["fish"]["mass_kg"] / 1000), "impossible for these lengths"),
    ],
)
def test_data_that_cannot_be_used_are_explained(source, message):
    with pytest.raises(InputError, match=message):
        data.read(source)
