# ---
# jupyter:
#   fishbook:
#     sources:
#     - kootlake
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the Lardeau reference point survive other analyses?
#
# The report's main result is one number: the limit reference point, at which recruitment is half of its maximum, is
# 190,000 eggs. Nobody counts those eggs. They come from two curves, of mass against length and of eggs against mass,
# which were fitted mostly to large trout and now have to serve for small ones. We first test the curve of mass on fish
# that were caught after the report. Then we try other curves of fecundity.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.display import robustness, style
from fishbook.display.exhibits import Page
from fishbook.inference.summary import interval
from fishbook.published import printed
from fishbook.recruitment import analysis, eggs, paper
from fishbook.sources import fetch

page, rng = Page(), np.random.default_rng(seed)
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)
published = printed("recruitment")[["value", "lower", "upper"]]

# %% [markdown]
# ## A forecast of the trout of 2025
#
# The report's model says what a trout of a given length will weigh in a year that it has never seen. The province
# weighed hundreds of spawners in 2025, and a few in each of 2018 to 2021. None is in the fit, so this is a true
# forecast. It **passes** in a year if the fish's mean log mass lies inside the forecast's 95% interval, which allows
# for that year's unknown condition.
#
# As in the report, we use fish of 500 mm or more. We drop any whose length is over 1,000 mm: those are data-entry
# errors, such as a mass typed in the column for length.

# %% tags=["show-input"]
listed = pd.read_excel(fetch("kootlake/spawners_2024.xlsx"), "Biodata", header=2, engine="calamine")
listed = listed[["Year", "Length", "Weight(kg)"]].apply(pd.to_numeric, errors="coerce").query("Year >= 2018")
latest = pd.read_excel(fetch("kootlake/spawners_2025.xlsx"), engine="calamine")
weighed = pd.concat(
    [
        pd.DataFrame({"year": listed["Year"], "length": 10 * listed["Length"], "mass": 1000 * listed["Weight(kg)"]}),
        pd.DataFrame({"year": 2025, "length": latest["Length"], "mass": latest["Weight"]}),
    ]
).dropna()
later = weighed[weighed["length"].between(paper.MIN_LENGTH_MM, 1000)]

condition = {name: chain.condition.draws(name)[:, None] for name in chain.condition.terms}
rows = []
for year, fish in later.groupby("year"):
    typical = condition["bWeight"] + condition["bWeightLength"] * np.log(fish["length"].to_numpy())
    of_year = rng.normal(0, np.exp(condition["sWeightYear"]))
    forecast = rng.normal(typical + of_year, np.exp(condition["sWeight"]))
    observed = np.log(fish["mass"].to_numpy())
    low, high = np.quantile(forecast, [0.025, 0.975], axis=0)
    lower, upper = np.expm1(np.quantile(forecast.mean(axis=1) - typical.mean(), [0.025, 0.975]))
    rows.append(
        {
            "year": int(year),
            "fish": len(fish),
            "mass against a typical year": np.expm1(observed.mean() - typical.mean()),
            "lower": lower,
            "upper": upper,
            "fish inside their own interval": np.mean((low <= observed) & (observed <= high)),
        }
    )
forecasts = pd.DataFrame(rows)

# %%
passed = forecasts["mass against a typical year"].between(forecasts["lower"], forecasts["upper"])
page.table(
    forecasts.assign(passes=np.where(passed, "yes", "no")),
    "forecast",
    "How much heavier the later fish were than the model's typical year, and the model's 95% prediction interval for "
    "that. If the model is right, about 95% of fish, over many years, fall inside their own prediction intervals.",
    formats=dict.fromkeys(forecasts.columns[2:5], "+.0%") | {forecasts.columns[5]: ".0%", "year": "d"},
)
of_2025 = later[later["year"] == 2025]
(power, _), covariance = np.polyfit(np.log(of_2025["length"]), np.log(of_2025["mass"]), 1, cov=True)
page.glue(passed=passed.sum(), years=len(passed), sampled=len(latest), used=len(of_2025))
page.glue(slips=(weighed["length"] > 1000).sum(), gap=forecasts["mass against a typical year"].iloc[-1])
page.glue(lightest=-forecasts.iloc[:, 2].min(), least_light=-forecasts.iloc[:, 2].max())
page.glue(power=power, power_se=np.sqrt(covariance[0, 0]), inside=forecasts.iloc[-1, -1])

# %% [markdown]
# (recruitment-forecast)=
# The forecast passes in {glue:text}`passed:.0f` of the {glue:text}`years:.0f` years. We dropped {glue:text}`slips:.0f`
# records as data-entry errors. Of the {glue:text}`sampled:.0f` trout of 2025, {glue:text}`used:.0f` could be used.
# Their mass differed from a typical year's by {glue:text}`gap:+.0%`, and {glue:text}`inside:.0%` of them fell inside
# the 95% prediction interval for a single fish of their length. Among them, mass goes as length to the power
# {glue:text}`power:.2f` (standard error {glue:text}`power_se:.2f`), beside the report's 3.20.
#
# But the errors of the forecast are all in the same direction. In every later year the fish were lighter than in a
# typical one, by {glue:text}`least_light:.0%` to {glue:text}`lightest:.0%`. The model treats each year's condition as
# independent of the year before, but condition has stayed poor since the kokanee collapsed.
#
# ## Other curves of fecundity
#
# We vary two choices: the form of the curve, and the females that it is fitted to. In each list, the first option is
# the report's.
#
# **The curve.** Each has lognormal errors.
#
# - *A power of mass, with a multiplier of at most 5.*
# - *The same, with at most 500.*
# - *The same, with a flat prior on the log of the multiplier*, which is an ordinary regression of log eggs on log mass.
# - *Proportional to mass.*
# - *A straight line in mass*, with flat priors.
#
# **The females.**
#
# - *The report's 22*, which were all large.
# - *With the 24 spawners of 2022*, which were small.
# - *With those, and the 17 small females from the lake.*
#
# We run every combination, show them all, and give each equal weight. For each curve we find the exponent of the power
# law that would rise by the same factor between 1.5 and 7 kg. The report's exponent of 0.86 **stands** if that exponent
# is inside the report's 95% interval. The report's limit reference point stands if the new estimate is inside the
# report's 80% interval.
#
# A new curve changes the eggs of every year, and the reference point was itself estimated from those eggs. So we fit
# the stock-recruitment curve again each time. **Its recruits are simulated**, as the real counts are not public. We
# therefore take from that fit only the *proportion* by which the reference point moves, and apply it to the published
# 190,000.
#
# Each curve has just two parameters besides its scatter, so we compute its posterior on a grid.

# %% tags=["show-input"]
DRAWS = analysis.EGG_DRAWS
Curve = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def posterior(
    curve: Curve, grid: np.ndarray, prior: np.ndarray, x: pd.Series, y: pd.Series, se: float | np.ndarray = 1
) -> np.ndarray:
    """Draws of a curve's two parameters. The SD of log y, in units of `se`, has a flat prior and is integrated out."""
    squares = (((np.log(y.to_numpy()) - np.log(curve(*grid[:, :, None], x.to_numpy()))) / se) ** 2).sum(axis=1)
    weight = prior * (squares / squares.min()) ** (-(len(y) - 1) / 2)
    return grid[:, rng.choice(len(weight), DRAWS, p=weight / weight.sum()), None]


def power_law(at_1_kg: np.ndarray, at_7_kg: np.ndarray, kg: np.ndarray) -> np.ndarray:
    return at_1_kg * (at_7_kg / at_1_kg) ** (np.log(kg) / np.log(7))


def line(at_1_kg: np.ndarray, at_7_kg: np.ndarray, kg: np.ndarray) -> np.ndarray:
    return np.maximum(at_1_kg + (at_7_kg - at_1_kg) * (kg - 1) / 6, 1)


def beverton_holt(a: np.ndarray, limit: np.ndarray, stock: np.ndarray) -> np.ndarray:
    return a * stock / (1 + stock / limit)


# Both grids are even on the log scale, so a prior that is flat in a parameter is proportional to that parameter.
sizes = np.reshape(np.meshgrid(np.geomspace(300, 6000, 400), np.geomspace(6000, 12000, 150)), (2, -1))
multiplier, ratio = power_law(*sizes, 0.001), sizes[1] / sizes[0]
curves = {
    "power, multiplier under 5": (power_law, multiplier * (multiplier < 5)),
    "power, multiplier under 500": (power_law, multiplier * (multiplier < 500)),
    "power, flat in the log": (power_law, np.ones_like(multiplier)),
    "proportional to mass": (power_law, np.isclose(ratio, 7, rtol=0.005)),
    "straight line": (line, sizes[0] * sizes[1]),
}
recruitment = np.reshape(np.meshgrid(np.geomspace(0.02, 1, 300), np.geomspace(2e4, 2e7, 400)), (2, -1))
flat_in_a_and_b = recruitment[0] / recruitment[1]

large, small = study.tables["fish"].dropna(subset="fecundity"), paper.small_females()
females = {
    "the report's 22": large,
    "with spawners of 2022": pd.concat([large, small[small["sample"] == "Spawners, 2022"]]),
    "and lake females": pd.concat([large, small]),
}
analyses = robustness.combinations({"curve": curves, "females": females}, "paper")

spawners, broods = study.tables["spawners"], chain.broods
kept = rng.integers(len(condition["bWeight"]), size=DRAWS)
of_years = eggs.interpolation(np.unique(study.tables["fish"]["year"]), spawners["year"].to_numpy())
log_grams = condition["bWeight"][kept] + condition["bWeightLength"][kept] * np.log(chain.spawner_lengths)
spawner_kg = np.exp(log_grams + chain.condition.draws("bWeightYear")[kept] @ of_years) / 1000

powers, laid, limits = [], [], []
for analysis_row in analyses.itertuples():
    (curve, prior), counted = curves[analysis_row.curve], females[analysis_row.females]
    fitted = posterior(curve, sizes, prior, counted["mass_kg"], counted["fecundity"])
    powers.append(np.log(curve(*fitted, 7) / curve(*fitted, 1.5))[:, 0] / np.log(7 / 1.5))
    per_spawner = eggs.FEMALE_SHARE * curve(*fitted, spawner_kg)
    laid.append(pd.DataFrame(per_spawner * spawners["spawners"].to_numpy(), columns=spawners["year"]))
    stock, se = laid[-1][broods["year"]].median(), broods["sd_log_recruits"].to_numpy()
    limits.append(posterior(beverton_holt, recruitment, flat_in_a_and_b, stock, broods["recruits"], se)[1, :, 0])

# %%
limit, lower, upper = published.loc[("Table 16", "eggs")].astype(float)
power_limits = published.loc[("Table 10", "bFecundityWeight"), ["lower", "upper"]].astype(float)
carried = np.column_stack(limits) * limit / np.median(limits[0])
leanest = np.column_stack([each[2018] for each in laid])
status = interval(leanest / carried, np.median, 0.8)
results = {
    "Eggs laid in 2018, the leanest year (thousands)": interval(leanest / 1000, np.median, 0.8),
    "Reference point (thousands of eggs)": interval(carried / 1000, np.median, 0.8),
    "Eggs of 2018, over the reference point": status,
}
figure, panels = robustness.specification_curve(analyses, results)
panels[1].axhspan(lower / 1000, upper / 1000, color=style.GREY, alpha=0.2, linewidth=0)
panels[2].axhline(1, color=style.GREY, linewidth=0.8)
for axes in panels:
    axes.set_ylim(0)
page.figure(
    figure,
    "robustness",
    "A specification curve. Each column is one analysis: above are its medians with 80% credible intervals, and below "
    "are the choices that it made. The red diamond has the report's choices, and the grey band is its 80% interval.",
    alt="Eggs of 2018, the reference point and their ratio from each analysis, above a grid of the choices made.",
    stamp="The lower two estimates use simulated recruits",
)
powers, carried = pd.Series(np.median(powers, axis=1)), pd.Series(np.median(carried, axis=0))
robustness.count(
    {
        "Eggs go as mass to the power 0.86": powers.between(*power_limits),
        "A reference point of 190,000 eggs, with simulated recruits": carried.between(lower, upper),
    }
)
page.glue(
    on_grid=np.median(limits[0]).round(-3), sampled_limit=np.median(chain.stock_recruitment.draws("lrp")).round(-3)
)
page.glue(
    power_least=powers.min(), power_most=powers.max(), least=carried.min().round(-3), most=carried.max().round(-3)
)
page.glue(ratio_least=status["estimate"].min(), ratio_most=status["estimate"].max())
page.glue(clear=((status["lower"] > 1) | (status["upper"] < 1)).sum(), analyses=len(analyses))

# %% [markdown]
# As a check, we compare the grid with the sampler. With the report's choices and the simulated recruits, the grid puts
# the limit reference point at {glue:text}`on_grid:,.0f` eggs, where {doc}`the sampler <reference-point>` gives
# {glue:text}`sampled_limit:,.0f`.
#
# (recruitment-other-curves)=
# Across the analyses, the exponent ranges from {glue:text}`power_least:.2f` to {glue:text}`power_most:.2f`, and the
# limit reference point from {glue:text}`least:,.0f` to {glue:text}`most:,.0f` eggs. The eggs of 2018 come to between
# {glue:text}`ratio_least:.1f` and {glue:text}`ratio_most:.1f` times the reference point from the same analysis. The 80%
# interval of that ratio excludes 1, so that the run was clearly above or below the reference point, in only
# {glue:text}`clear:.0f` of the {glue:text}`analyses:.0f` analyses.
#
# The limit reference point moves far less than the eggs do. It is the river's capacity divided by the survival of eggs
# without crowding, and that survival is set largely by {doc}`the bound of its prior <reference-point>`, which we have
# not varied here.
#
# ## For a manager
#
# The mean log mass of the trout of 2025 was within the 95% prediction interval of the report's curve of mass, but
# recent fish have all been light for their length, so weigh some spawners each year. The report's limit reference point
# of 190,000 eggs cannot be checked without the snorkel counts, though other curves of fecundity hardly move it. The run
# of 2018 was near that reference point with every curve of fecundity, so judge a run by its eggs and not by its number
# of fish, and keep a safety margin above the reference point.
