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
# # Eggs laid in each year
#
# Half of the spawners are taken to be female. Their mean length gives a mass, adjusted for that year's condition, and
# the mass gives eggs per female. Every step is carried out for each posterior draw, so the total has an interval. The
# number of spawners is treated as known.

# %% [markdown]
# Spawners are counted daily on the spawning grounds at Gerrard. A fish stays for 11.9 days, and so is counted that many
# times. The *run*, the year's number of spawners, is therefore the sum of the daily counts divided by 11.9. In years
# with only the highest day's count, the run is taken to be 3.08 times that count.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display import diagnostics, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval, monte_carlo_error
from fishbook.recruitment import analysis, paper, plots, residuals, tables

page, card = Page(), Scorecard("recruitment")
study = paper.adults()
chain = analysis.fit(study, effort=effort, seed=seed)

# %% [markdown]
# ## The size of the spawners
#
# Where spawners were not measured, their length is predicted from the mean mass of the anglers' catch. In years with
# neither measurement, the length is interpolated from other years.

# %% [markdown]
# Our lengths only approximate the report's:
#
# - The public angler survey gives weight classes, for which we assume 1, 3.5, 6 and 8 kg.
# - Spawners are the fish marked as caught in the river, those sampled in 2018-2021, and those of 2014, 2016, 2017 and
#   2022, which the province's later list of spawners names.
# - In the regression of log length on log mass of the catch, the prior of the slope is centred on 1/3, because length
#   is proportional to the cube root of mass.
# - We regress on the log scale, so that a long extrapolation stays positive.

# %%
page.checks(chain.spawner_size)
page.table(
    tables.coefficients(chain.spawner_size),
    "spawner-size",
    "The regression of log length on the log mass of the catch.",
)
page.figure(
    plots.spawner_size(chain),
    "spawner-size",
    "Mean length of spawners, with 95% intervals where it was not measured.",
    alt="Mean spawner length by year, marked as measured, predicted or interpolated.",
    exhibit="Figure: spawner size",
)

# %%
runs = study.tables["spawners"].set_index("year")
fitted_to = runs.dropna(subset=["length_mm", "catch_mass_kg"])["catch_mass_kg"]
page.glue(
    fitted_years=len(fitted_to),
    fitted_low=fitted_to.min(),
    fitted_high=fitted_to.max(),
    catch_2015=runs.loc[2015, "catch_mass_kg"],
    length_2014=runs.loc[2014, "length_mm"],
    length_2016=runs.loc[2016, "length_mm"],
    length_2017=runs.loc[2017, "length_mm"],
)

# %% [markdown]
# The spawners shrank from {glue:text}`length_2014:.0f` mm in 2014 to {glue:text}`length_2016:.0f` mm in 2016 and
# {glue:text}`length_2017:.0f` mm in 2017. The years with few eggs are the ones that show where the stock-recruitment
# curve bends, and of those only 2015 has no measured spawners. Its length comes from the regression, which is fitted to
# {glue:text}`fitted_years:.0f` years. In those the anglers' fish averaged from {glue:text}`fitted_low:.1f` to
# {glue:text}`fitted_high:.1f` kg, and in 2015 they averaged {glue:text}`catch_2015:.1f` kg.

# %%
page.figure(
    diagnostics.residuals({"length (mm)": residuals.spawner_size(chain)}),
    "spawner-size-residuals",
    "Residuals of that regression. With few years they can reveal only a gross misfit.",
    alt="Residuals against fitted length, and a normal quantile plot.",
)

# %% [markdown]
# ## Egg deposition

# %%
page.figure(
    plots.egg_deposition(chain),
    "egg-deposition",
    "Eggs laid in each year, with 95% intervals.",
    alt="Egg deposition by year on a logarithmic scale.",
    exhibit="Figure: egg deposition",
)
lost = "The report gives its yearly eggs only in a figure, which we have not seen."
for year in (2012, 2018):
    laid = chain.eggs[year].to_numpy()
    card.shown(
        "Figure: egg deposition", f"eggs in {year}", np.median(laid), lost, error=monte_carlo_error(laid, np.median)
    )
card.show()

# %% [markdown]
# (recruitment-eggs)=
# **We can recompute the eggs, but cannot compare them with the report's.** It gives them only in a figure, which we
# have not seen. Our estimates use the report's own spawners and its own curves of mass and fecundity. We approximate
# only the spawners' lengths, as described above.

# %% [markdown]
# ## What the bound on fecundity does
#
# On {doc}`the last page <adults>`, the prior had an upper bound of 5 on `bFecundity`, although the data favoured higher
# values. To see whether that matters, we refit with the bound at 500.

# %%
widened = chain.with_priors(bFecundity="Uniform(0, 500)")
page.checks(widened.fecundity)
years = [2012, 2016, 2018, 2020]
change = pd.DataFrame({"bound of 5": chain.eggs[years].median(), "bound of 500": widened.eggs[years].median()})
change["ratio"] = change["bound of 500"] / change["bound of 5"]
page.table(change.reset_index(), "fecundity-bound", "Median egg deposition under the two priors.")
page.glue(
    large=change.loc[2012, "ratio"],
    small=change.loc[2020, "ratio"],
    fall=chain.eggs[2012].median() / chain.eggs[2018].median(),
)

# %% [markdown]
# Egg deposition fell {glue:text}`fall:.0f`-fold between 2012 and 2018. With the bound raised to 500, the estimate for
# the large fish of 2012 is multiplied by {glue:text}`large:.2f`, but that for the small fish of 2020 by
# {glue:text}`small:.2f`. The females whose eggs were counted were large, so the two curves agree for large fish and
# part for small ones. The report's limit reference point was itself estimated from eggs calculated with the bound of 5,
# so it would move too, as {doc}`a later page <robustness>` shows.
#
# ## Which curve is right for small females?
#
# The eggs of two samples of small females have been counted, and neither curve was fitted to them. One is of fish from
# the lake that were too short for the report's model. The other is of spawners in 2022, after the report was written.

# %%
small = paper.small_females()
curves = {"bound of 5": chain.fecundity, "bound of 500": widened.fecundity}


def eggs_at(fit: Fit, mass_kg: np.ndarray) -> np.ndarray:
    return fit.draws("bFecundity")[:, None] * (1000 * mass_kg) ** fit.draws("bFecundityWeight")[:, None]


figure, axes = style.panels(height=4, width=6.4)
mass = np.geomspace(0.5, 11)
for (name, fit), color in zip(curves.items(), (style.BLUE, style.RED), strict=True):
    style.band(axes, mass, interval(eggs_at(fit, mass), np.median), color, f"Curve with a {name}")
axes.plot("mass_kg", "fecundity", ".", data=study.tables["fish"], color=style.INK, label="Fitted, 2003-2004")
rows = []
for (name, own), marker, color in zip(small.groupby("sample"), "s^", (style.GREEN, style.ORANGE), strict=True):
    axes.plot("mass_kg", "fecundity", marker, data=own, color=color, markersize=4, label=name)
    logs, typical_kg = np.log(own["fecundity"]), stats.gmean(own["mass_kg"])
    lower, upper = np.exp(stats.t.interval(0.95, len(own) - 1, logs.mean(), logs.sem()))
    counted = {"eggs counted": np.exp(logs.mean()), "lower": lower, "upper": upper}
    predicted = {bound: np.median(eggs_at(fit, np.array([typical_kg]))) for bound, fit in curves.items()}
    rows.append({"sample": name, "fish": len(own), "mass (kg)": typical_kg, **counted, **predicted})
axes.set(xscale="log", yscale="log", xlabel="Mass (kg)", ylabel="Eggs")
for axis in (axes.xaxis, axes.yaxis):
    style.log_ticks(axis)
axes.legend()
page.figure(
    figure,
    "small-females",
    "The two curves with their 95% credible intervals, extrapolated to females far smaller than those fitted.",
    alt="Eggs against mass. The lake females lie below both curves, and the spawners of 2022 between them.",
)
tested = pd.DataFrame(rows)
page.table(
    tested,
    "small-females",
    "Geometric means, with a 95% confidence interval for the eggs counted, and what each curve predicts at that mass.",
    formats=dict.fromkeys(tested.columns[3:], ",.0f"),
)
lake, spawners = tested["eggs counted"] / tested["bound of 5"] - 1
page.glue(lake_fewer=-lake, spawners_more=spawners)

# %% [markdown]
# The two samples differ from the report's curve in opposite directions. The spawners of 2022 carried
# {glue:text}`spawners_more:.0%` more eggs than the report's curve predicts, though fewer than the curve with a bound of
# 500 predicts. The lake females carried {glue:text}`lake_fewer:.0%` fewer than the report's curve predicts. They were
# caught in the lake and not on the spawning grounds, so the 2022 fish are probably the better guide.
#
# For both samples, the report's curve lies outside the 95% confidence interval of the mean eggs counted. The curve with
# a bound of 500 is just inside the interval for the spawners, and far above that for the lake females. So in the years
# with few eggs, egg deposition is uncertain by a quarter or more, which the credible interval of the report's curve
# does not reflect.
