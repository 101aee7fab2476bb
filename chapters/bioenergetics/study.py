# ---
# jupyter:
#   fishbook:
#     sources:
#     - slovenia/uppvol
#     shown_on:
#       data_path: slovenia
#       columns:
#         length_mm: Length
#       constants:
#       - hatching=0.2
#       - spawning=0.9
#       effort: standard
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How much do the fish eat?

# %% tags=["parameters"]
data_path = None
columns = {}
where = {}
ignore = []
species = "trout"
constants = []
fastest_mm = 200
allocation = "seasonal"
tag_model = "conditional"
priors = {}
effort = "standard"
seed = 1

# %%
from dataclasses import fields, replace
from functools import partial

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, data, model, plots
from fishbook.display import diagnostics
from fishbook.display.tables import with_limits
from fishbook.inference.summary import interval
from fishbook.studies.bioenergetics import checks
from fishbook.studies.report import Report

report = Report("bioenergetics", data_path)
lakes = data.read(report.data_path, columns, species, constants, fastest_mm, where=where, ignore=ignore)
names, several_years = list(lakes.temperature), len(lakes.multipliers[1]) > 0

# %%
fit = partial(analysis.fit, allocation=allocation, tag_model=tag_model, priors=priors, seed=seed)
steady = fit(lakes, time_varying=False)
# Within one year, the two models are the same.
yearly = fit(lakes) if several_years else replace(steady, fit=replace(steady.fit, name="time-varying"))
approximate = min(steady, yearly, key=lambda each: each.bic)
findings = checks.check(approximate, fit)
best = fit(lakes, time_varying=approximate.time_varying, effort=effort) if effort == "paper" else approximate
fits = [best if each is approximate else each for each in (steady, yearly)]

# %%
age, reference = consumption.reference_age(best.population), interval(checks.answer(best), np.median)
food, length = reference[["estimate", "lower", "upper"]].to_numpy()
averaged = " and ".join(["lakes"] * (len(names) > 1) + ["years"] * several_years)
sentences = [
    f"In the warmest five months, a fish of age {age} eats {with_limits(*food, 'mg')} of dry food a day for each gram "
    f"of its mass{f', averaged over {averaged}' * bool(averaged)}.",
    f"By October it is {with_limits(*length, 'mm')} long.",
]
if best.time_varying:
    logs = np.log(best.consumption())
    years = lakes.calendar.assign(log=np.median(logs, axis=0), sd=logs.std(axis=0))
    years = years[years["sd"] <= max(0.2, years["sd"].median())]
    change = np.expm1(years["log"] - years.groupby("lake")["log"].transform("mean"))
    when = (years["lake"] + ", " if len(names) > 1 else "") + years["year"].astype(str)
    sentences.append(
        f"Consumption differed among years, from about {abs(change.min()):.0%} below the local average "
        f"({when[change.idxmin()]}) to {change.max():.0%} above it ({when[change.idxmax()]})."
    )
elif several_years:
    sentences.append("There is no clear sign that consumption differed among years.")

headline = pd.concat([reference, interval(best.fit.draws("m"), np.median)]).assign(
    quantity=[
        f"Dry food at age {age} (mg a day per g)",
        f"October length at age {age} (mm)",
        "Metabolic loss (per year)",
    ]
)
report.answer(sentences, headline, [best.fit], findings)

# %%
draws, food_label = best.rates(checks.DRAWS), "Dry food (mg a day per g of fish)"
daily = consumption.daily(best.population, draws, lakes.diet)
report.save_table(daily, "daily-consumption")
report.figure(
    plots.by_age(daily, food_label),
    "daily-consumption",
    "Daily consumption in the warmest five months, with 95% intervals. Multiply by about five for fresh food."
    + f" The first {plots.MOST_LAKES} lakes are drawn; the tables have them all." * (len(names) > plots.MOST_LAKES),
    alt="Daily consumption against year, with a panel per lake and a line per age.",
)
seen = np.concatenate([lakes.pairs["length1"], lakes.pairs["length2"], lakes.ages["length_mm"]])
if not seen.min() <= length[0] <= seen.max():
    report.warn(
        [f"Your fish measure {seen.min():.0f} to {seen.max():.0f} mm, so the figures for age {age} are extrapolated."]
    )
report.warn(lakes.reading.all_warnings)

# %% [markdown]
# ## What was read

# %%
report.say(
    f"There are {len(lakes.pairs):,} recaptures and {len(lakes.ages):,} aged fish. Temperature is smoothed into one",
    "seasonal curve for each water, which is the same in every year.",
    "There is no table of diet, so the food is taken to be average invertebrates."
    * ("diet" not in lakes.reading.sheets),
)
report.inputs(lakes.reading)
report.figure(
    plots.observations(lakes),
    "observations",
    "The temperature curves, any aged fish, and the growth of any tagged fish that were at large for over ten weeks.",
    alt="A seasonal temperature curve, length against age, and growth rate against length.",
)

# %% [markdown]
# ## Checks

# %%
report.findings(findings)
report.checks(*(each.fit for each in fits))
report.figure(
    diagnostics.residuals(analysis.residuals(best)),
    "residuals",
    "A residual is how much longer a fish was than the model expected, in standard deviations (SDs). Residuals should "
    "show no trend on the left, and follow the line on the right.",
    alt="Residuals against fitted values, and normal quantile plots.",
)
report.save_table(checks.misfits(best), "residuals-by-group")

# %% [markdown]
# A fish that eats much and burns much can grow just like one that does little of either. Only the way that growth slows
# with size tells the two apart. Likewise, warmth speeds up both feeding (by a factor $Q_c$ for 10 °C) and metabolism
# (by $Q_m$), so growth shows mainly the gap between them.

# %%
report.notes(analysis.inseparable(best))

# %% [markdown]
# ## Does consumption change from year to year?
#
# *Net consumption* is the mass that a fish of 1 g would gain in a year at the water's mean temperature, if it burned
# nothing. The *time-invariant* model gives each water one value, and the *time-varying* model one for each year. BIC
# weighs how well each fits against its number of parameters, $k$. The model with the lower BIC gave the answer above.

# %%
report.table(
    analysis.compare(fits),
    "models",
    "The two models. A gap in BIC of more than about 10 is strong evidence.",
    formats=dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f"),
)
drawn = names[: plots.MOST_LAKES]
report.figure(
    plots.net_consumption(
        lakes.calendar,
        {"": best.consumption()},
        {" " * start: drawn[start : start + 4] for start in range(0, len(drawn), 4)},
    ),
    "net-consumption",
    f"Net consumption in the {best.fit.name} model, with 95% intervals.",
    alt="Net consumption against year, with a line per lake.",
)

# %% [markdown]
# ## Growth and prey

# %%
lengths = consumption.autumn_lengths(best.population, draws, range(7))
report.save_table(lengths, "length-at-age")
report.figure(
    plots.by_age(lengths, "Length (mm)"),
    "length-at-age",
    "Mean length at the start of October, with 95% intervals.",
    alt="Length against year, with a panel per lake and a line per age.",
)

# %%
report.figure(
    plots.prey(daily),
    "prey",
    "What is eaten, averaged over waters and years. Each prey has its share of the diet's energy.",
    alt="Stacked bars of daily consumption by age and prey.",
)

# %% [markdown]
# ## Method
#
# A fish grows by what it eats, less what it burns. With mass $W$, skeleton $W_s$ and temperature $T$,
#
# $$
# \frac{dW}{dt} = H \gamma \left(\frac{W_s}{0.1}\right)^{d} Q_c^{(T - \bar T)/10} \, \frac{1}{1 + e^{g (T - T_m)}} \;
# - \; m \, W^n \, Q_m^{(T - \bar T)/10},
# $$
#
# where $\bar T$ is the water's mean temperature. The tables below explain the other symbols. The model is that of van
# Poorten, Walters and Taylor (2012). Each year class is followed from hatching in steps of five days, and its skeleton
# sets its length. An aged fish is compared with the mean length for its age and date. A tagged fish is tried at every
# age that it might have had.
#
# Daily food is the intake that growth required, divided by the share of the food's energy that a fish can use. It is in
# *dry* food per *wet* fish. Intake is the first term of the equation above, which gives 4.6 times the food of the
# formula printed in that paper; with the printed one, an adult would eat less than it burns. Averages over waters and
# years are geometric means. No interval includes error in the constants, the temperature curve or the diet.

# %%
report.say(
    "A tagged fish's first length is taken as given, so it does not matter which sizes were chosen for tagging. If it "
    "was aged in the table of tags, only that age is tried."
    if tag_model == "conditional"
    else "Both lengths of a tagged fish are fitted, which assumes that all sizes and ages were tagged alike.",
    "Intervals come from sampling the posterior."
    if effort == "paper"
    else "Intervals come from a normal approximation to the posterior; --effort paper samples it instead.",
)
report.table(
    pd.DataFrame(
        [
            (each.name, each.metadata["meaning"], float(getattr(lakes.species, each.name)))
            for each in fields(lakes.species)
        ],
        columns=["name", "meaning", "value"],
    ),
    "constants",
    "The constants, which are not estimated. Change any that do not suit your fish with -p constants.",
    formats={"value": "g"},
)
report.table(
    model.PRIORS.overridden(priors).table(),
    "priors",
    "The parameters, and what was assumed of each before seeing the data.",
)
table = best.estimates().drop(columns="model")
report.table(
    table[~table["term"].str.startswith("gamma")],
    "estimates",
    f"The {best.fit.name} model: posterior medians with 95% limits. Any yearly multipliers are in estimates.csv.",
)
if effort == "paper":
    both = approximate.estimates().join(best.estimates()[["estimate", "lower", "upper"]].add_prefix("sampled "))
    caption = f"The {best.fit.name} model by the normal approximation, and by sampling."
    report.table(both.drop(columns=["model", "sd"]), "sampled", caption)
report.keep(*(each.fit for each in fits))

# %%
evidence = [f"{len(rows):,} {what}" for rows, what in ((lakes.pairs, "recaptures"), (lakes.ages, "ages")) if len(rows)]
methods = [
    f"We estimated consumption from {' and '.join(evidence)}, with the bioenergetics model of van Poorten et al.",
    "(2012), after Walters and Essington (2010). Growth was integrated in steps of five days, driven by one seasonal",
    f"temperature curve for each water, with {allocation} allocation of mass to length. The constants and priors were",
    "those of the tables above.",
]
if len(lakes.pairs):
    methods += [
        "Each tagged fish's age, where unknown, was summed out of the likelihood,",
        "which was conditioned on its first length." if tag_model == "conditional" else "which held both its lengths.",
    ]
if several_years:
    methods += [
        "Models with constant and with yearly consumption were compared by BIC, and we report the",
        f"{'yearly' if best.time_varying else 'constant'} one.",
    ]
methods += [
    "The model was written in PyMC (Abril-Pla et al. 2023), and its posterior was",
    "sampled with the No-U-Turn sampler (Hoffman and Gelman 2014)."
    if effort == "paper"
    else "approximated as normal about its mode, on the log scale.",
    f"The fit {'passed' if best.fit.converged else 'did not pass'} its checks of convergence. Estimates are posterior",
    "medians with 95% credible intervals, which leave out error in the constants, temperatures and diet. Intake was",
    "converted to dry food on the scale of whole body mass, which is fishbook's reading of the published equation.",
]
cite = ["vanpoorten2012", "walters2010", "pymc", *["hoffman2014"] * (effort == "paper")]
report.methods(*methods, cite=cite, findings=findings)
