# ---
# jupyter:
#   fishbook:
#     sources:
#     - DP2R
#     - bec-explorer
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which growth models can such data tell apart?
#
# Our fish were **simulated** from model 15, so here we know the truth. That lets us ask two things that the paper could
# not: whether a study of this size recovers the parameters, and which of its comparisons among models it can decide.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import monte_carlo_error, scalars
from fishbook.published import published
from fishbook.stocking import analysis, paper
from fishbook.stocking.design import Design

page, card = Page(basis="simulated"), Scorecard("stocking", "simulated")
stockings, held_out = paper.simulated_fish()
design = Design(stockings.fish)
fits = analysis.fit(stockings, effort=effort, seed=seed)

# %% [markdown]
# ## The estimates

# %%
printed = published("stocking", "Table 3")
estimates = {number: fits[number].estimates().set_index("term") for number in (9, 11, 12, 15, 16)}
terms = list(dict.fromkeys(quantity.split(": ")[1] for quantity in printed))
table = pd.DataFrame({f"model {number}": each["estimate"] for number, each in estimates.items()}).loc[terms]
table["15, lower"], table["15, upper"] = estimates[15]["lower"], estimates[15]["upper"]
table["15, published"] = [printed.get(f"model 15: {term}") for term in table.index]
page.table(
    table.reset_index(),
    "estimates",
    "Posterior means for the five models that the paper selects, with 95% intervals for model 15. The last column is "
    "the truth that we simulated from. Effects are relative to fry, Pennask and 2n.",
    exhibit="Table 3",
    formats=dict.fromkeys(table, ".3f"),
)
for quantity in printed:
    name, term = quantity.split(": ")
    fit = fits[int(name.split()[1])]
    draws = (scalars(fit.posterior, ["linf", "K"]) | fit.extra)[term]
    lower, upper = np.quantile(draws, [0.025, 0.975])
    if quantity == "model 9: strain[Carp]":
        note = "The published value seems to have lost its minus sign: the other four models have one."
    elif name != "model 15":
        note = "Fitted to fish simulated from model 15, so this model has no true value."
    elif lower < 0 < upper and lower < 2 * printed[quantity] < upper:
        note = "The interval includes both zero and twice the true effect, so it is too wide to show recovery."
    else:
        cause = "The cause is unknown. Chance is our guess, since one 95% interval in twenty misses."
        card.recovered("Table 3", quantity, draws, cause=cause)
        continue
    card.shown("Table 3", quantity, draws.mean(), note, error=monte_carlo_error(draws, np.mean))
card.show()

# %% [markdown]
# ## Which rankings can be trusted?
#
# Each row adds a covariate to a model, or changes how one is measured or modelled, and shows how much better it then
# predicts. The gain in elpd is for new fish in the lakes that were fitted, and a gain of 1 in elpd corresponds to a
# fall of about 2 in DIC. The gain in RMSE is the fall in the typical error for fish in new lakes. We call a step clear
# if its gain is more than two standard errors.

# %%
steps = {
    "Degree days for years": (1, 3),
    "Life stage": (3, 4),
    "Density": (4, 6),
    "Mechanistic for log-linear density": (7, 8),
    "Strain": (6, 8),
    "Ploidy": (8, 9),
    "Precipitation": (9, 13),
    "Precipitation for dissolved solids": (14, 15),
    "Other species": (13, 15),
}
new_lakes, scores = Design(held_out.fish, design.coding), published("stocking", "Table 2")
lake_idx, lakes = new_lakes.lake_idx[new_lakes.group_idx], len(new_lakes.lakes)
# The error of a gain in RMSE comes from drawing the held-out lakes again, with replacement.
weights = np.random.default_rng(seed).multinomial(lakes, np.full(lakes, 1 / lakes), 1000)
rows = []
for idea, (simpler, richer) in steps.items():
    gain = analysis.pointwise(design, fits[richer])[0] - analysis.pointwise(design, fits[simpler])[0]
    errors = [analysis.errors(new_lakes, fits[number], new_lakes=True) for number in (simpler, richer)]
    squares = np.array([np.bincount(lake_idx, each**2) for each in errors])
    resampled = np.sqrt(squares @ weights.T / (weights @ np.bincount(lake_idx)))
    gains = {
        "elpd gain": gain.sum(),
        "its se": gain.std() * np.sqrt(len(gain)),
        "RMSE gain": np.subtract(*np.sqrt(squares.sum(axis=1) / len(lake_idx))),
        "its se ": np.subtract(*resampled).std(),
    }
    elpd, elpd_se, rmse, rmse_se = gains.values()
    clear = [
        where for where, gain, se in (("same lakes", elpd, elpd_se), ("new lakes", rmse, rmse_se)) if gain > 2 * se
    ]
    in_paper = scores[f"model {simpler}: ΔDIC"] - scores[f"model {richer}: ΔDIC"]
    rows.append(
        {
            "step": f"{idea} ({simpler} to {richer})",
            "paper's DIC gain": round(in_paper),
            **gains,
            "paper's RMSE gain": scores[f"model {simpler}: RMSE"] - scores[f"model {richer}: RMSE"],
            "clear in": ", ".join(clear) or "neither",
        }
    )
page.table(
    pd.DataFrame(rows),
    "steps",
    "Each step brings the model closer to the one from which the fish were simulated.",
    formats={"elpd gain": ".1f", "its se": ".1f", "RMSE gain": ".2f", "its se ": ".2f", "paper's RMSE gain": ".2f"},
)

# %% [markdown]
# (stocking-degree-days)=
# **That degree days predict growth better than calendar days cannot be tested without the paper's fish.** Ours were
# simulated to grow by degree days. The first row shows that a study of this size sees such a difference clearly.
#
# Covariates that vary within a lake clearly improve prediction in the lakes that were fitted. Those that are constant
# within a lake do not, even when their effect is real. A model without precipitation simply gives each wet lake a low
# $L_\infty$ of its own, and fits as well. Nor are sixty held-out lakes enough to show whether such a covariate matters.
# Precipitation does affect these fish, yet its gain in RMSE is within its standard error, and the paper's gains are of
# that size too. The better evidence is the coefficient's own interval in Table 3. Even that can mislead: dissolved
# solids do nothing to these fish, but dry lakes have more of them, so a model without precipitation can credit them
# with its effect.
#
# (stocking-covariates)=
# So the paper's DIC can support degree days, life stage, density, strain and ploidy. It cannot rank precipitation,
# dissolved solids and other species, and its own table agrees, since adding precipitation to model 9 made the DIC 26
# *worse* while the deviance barely moved. The paper rests the case for precipitation on the hold-out error, and if its
# lakes varied as ours do, that is weak evidence.
#
# Adding life stage, density or strain improves the model more in our simulation than it did in the paper. We guess that
# they vary more within our lakes than they did within its own.
